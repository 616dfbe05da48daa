defmodule Bench.Tables do
  @moduledoc """
  The counterparts of gproc's operations. Erlang's gproc is not part of Elixir, so these use Registry
  for names, and for the rest the bare ETS operations, with no bookkeeping around them.
  """
  import Bench

  @sites 100

  def gproc_names(size) do
    registry = unique_name()
    {:ok, pid} = Registry.start_link(keys: :unique, name: registry)
    Process.unlink(pid)
    register = fn index -> {:ok, _} = Registry.register(registry, tuple_key(index), index) end
    found? = fn key, _pass -> Registry.lookup(registry, key) != [] end

    [
      register: time_each(size, fn -> Enum.each(0..(size - 1), register) end),
      where: time_lookups(size, &tuple_key/1, 3, found?),
      select: time_selects(size)
    ]
  end

  def gproc_counter(size) do
    table = :ets.new(:counters, [:set, :public])
    {counter, aggregate} = {{:counter, :requests, self()}, {:aggregate, :requests}}
    :ets.insert(table, [{counter, 0}, {aggregate, 0}])

    update = fn ->
      :ets.update_counter(table, counter, 1)
      :ets.update_counter(table, aggregate, 1)
    end

    [time: time_each(size, fn -> verify("the aggregate", repeat(size, update), size) end)]
  end

  defp time_selects(size) do
    table = :ets.new(:names, [:ordered_set, :public])
    for index <- 0..(size - 1), do: :ets.insert(table, {tuple_key(index), self(), index})

    select = fn site ->
      {:device, name, _} = tuple_key(site)
      length(:ets.select(table, [{{{:device, name, :_}, :_, :_}, [], [:"$_"]}]))
    end

    all = fn -> verify("the number selected", 0..(@sites - 1) |> Enum.map(select) |> Enum.sum(), size) end
    time_each(3 * @sites, fn -> repeat(3, all) end)
  end
end
