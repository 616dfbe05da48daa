defmodule Bench.Processes do
  @moduledoc "Plain processes."
  import Bench

  @spawn_batch 100

  def idle_process(size) do
    [bytes: weigh(size, fn -> spawn(fn -> receive do: (_ -> :ok) end) end)]
  end

  def ping_pong(size) do
    driver = self()
    partner = spawn_link(fn -> pong(driver, size) end)
    [time: time_each(size, fn -> verify("the count", ping(partner, size, 0), size) end)]
  end

  defp ping(_partner, 0, count), do: count

  defp ping(partner, left, count) do
    send(partner, count)
    receive do: (count -> ping(partner, left - 1, count))
  end

  defp pong(_driver, 0), do: :ok

  defp pong(driver, left) do
    receive do: (count -> send(driver, count + 1))
    pong(driver, left - 1)
  end

  def spawn_exit(size) do
    batch = fn ->
      repeat(@spawn_batch, fn -> spawn_monitor(fn -> :ok end) end)
      repeat(@spawn_batch, fn -> receive do: ({:DOWN, _, _, _, :normal} -> :ok) end)
    end

    batches = ceil(size / @spawn_batch)
    [time: time_each(batches * @spawn_batch, fn -> repeat(batches, batch) end)]
  end
end
