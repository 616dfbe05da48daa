defmodule Bench.Counter do
  @moduledoc "The server of most workloads."
  use GenServer, restart: :temporary

  def start_link(options), do: GenServer.start_link(__MODULE__, 0, options)

  @impl true
  def init(count), do: {:ok, count}

  @impl true
  def handle_call(:increment, _from, count), do: {:reply, count + 1, count + 1}

  @impl true
  def handle_cast({:add, amount}, count), do: {:noreply, count + amount}
end
