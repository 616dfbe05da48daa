defmodule Bench do
  @moduledoc """
  The BEAM's side of the harness: `Bench.main([workload, size, warm_up])` runs one trial and prints
  its figures as JSON. The shape of the work follows src/trials/work.ts.
  """

  @modules [Bench.Processes, Bench.Servers, Bench.Keyed, Bench.Groups, Bench.Tables, Bench.Remote]
  @stride 7919

  def main([workload, size, warm_up]) do
    :logger.set_primary_config(:level, :none)
    name = workload |> String.replace("-", "_") |> String.to_atom()
    module = Enum.find(@modules, &({name, 1} in &1.__info__(:functions)))
    if module == nil, do: raise("The BEAM has no trial #{workload}.")

    size = String.to_integer(size)
    until = System.monotonic_time(:millisecond) + String.to_integer(warm_up)
    warm(&trial(module, name, ceil(size * &1)), 1 / 16, until)
    figures = trial(module, name, size)
    IO.puts("{" <> Enum.map_join(figures, ",", fn {id, value} -> ~s("#{id}":#{value}) end) <> "}")
    System.halt(0)
  end

  defp warm(round, share, until) do
    if System.monotonic_time(:millisecond) < until do
      round.(share)
      warm(round, min(2 * share, 1), until)
    end
  end

  # Each round has a process of its own, and so a fresh heap and mailbox.
  defp trial(module, name, size) do
    Task.await(Task.async(module, name, [size]), :infinity)
  end

  @doc "Nanoseconds for each operation. The set-up's data is first moved to the old heap."
  def time_each(operations, work) do
    :erlang.garbage_collect()
    :erlang.garbage_collect(self(), type: :minor)
    started = System.monotonic_time(:nanosecond)
    work.()
    (System.monotonic_time(:nanosecond) - started) / operations
  end

  @doc "The bytes that each of the processes that `start` gives takes."
  def weigh(size, start) do
    pids = for _ <- 1..size, do: start.()
    bytes = Enum.reduce(pids, 0, fn pid, sum -> sum + elem(Process.info(pid, :memory), 1) end)
    Enum.each(pids, &Process.exit(&1, :kill))
    bytes / size
  end

  @doc "Fails the trial unless its work was really done."
  def verify(_what, same, same), do: :ok

  def verify(what, actual, expected) do
    raise "The work was not done: #{what} is #{inspect(actual)}, not #{inspect(expected)}."
  end

  @doc "Calls `fun` that many times, and returns its last result."
  def repeat(1, fun), do: fun.()

  def repeat(times, fun) do
    fun.()
    repeat(times - 1, fun)
  end

  def string_key(index), do: "user:" <> Integer.to_string(index)
  def tuple_key(index), do: {:device, "site:" <> Integer.to_string(rem(index, 100)), index}

  @doc "Nanoseconds for each key, over several passes. `found?` gets a key and the number of the pass."
  def time_lookups(size, key_of, passes, found?) do
    # Copied, so that each key is a small flat binary, as one read from a socket would be.
    keys = for index <- 0..(size - 1), do: key_of.(rem(index * @stride, size))
    keys = keys |> :erlang.term_to_binary() |> :erlang.binary_to_term()

    time_each(size * passes, fn ->
      for pass <- 1..passes do
        verify("the number of keys found", Enum.count(keys, &found?.(&1, pass)), size)
      end
    end)
  end

  @doc "A name that no earlier round has used."
  def unique_name, do: :"bench_#{System.unique_integer([:positive])}"
end
