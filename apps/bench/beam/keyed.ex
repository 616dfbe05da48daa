defmodule Bench.Keyed do
  @moduledoc "One server a key: a Registry with a DynamicSupervisor."
  import Bench

  def keyed(size) do
    {registry, start} = start_counters(size, &string_key/1)
    call = fn key, pass -> GenServer.call({:via, Registry, {registry, key}}, :increment) == pass end
    lookup = lookups(registry, size, &string_key/1)
    [start: start, lookup: lookup, call: time_lookups(size, &string_key/1, 2, call)]
  end

  def lookup_tuple(size) do
    {registry, _start} = start_counters(size, &tuple_key/1)
    [time: lookups(registry, size, &tuple_key/1)]
  end

  defp lookups(registry, size, key_of) do
    time_lookups(size, key_of, 3, fn key, _pass -> Registry.lookup(registry, key) != [] end)
  end

  defp start_counters(size, key_of) do
    registry = unique_name()
    {:ok, _} = Registry.start_link(keys: :unique, name: registry)
    {:ok, supervisor} = DynamicSupervisor.start_link(strategy: :one_for_one)

    start = fn index ->
      key = key_of.(index)

      with [] <- Registry.lookup(registry, key) do
        child = {Bench.Counter, name: {:via, Registry, {registry, key}}}
        {:ok, _} = DynamicSupervisor.start_child(supervisor, child)
      end
    end

    time = time_each(size, fn -> Enum.each(0..(size - 1), start) end)
    verify("the number of servers", Registry.count(registry), size)
    # The servers of a warm-up stay, idle: their exits would still be going on during the next round.
    Process.unlink(supervisor)
    Process.unlink(Process.whereis(registry))
    {registry, time}
  end
end
