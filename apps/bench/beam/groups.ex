defmodule Bench.Groups do
  @moduledoc "Process groups: pg."
  import Bench

  @publishes 40

  defmodule Listener do
    use GenServer

    @impl true
    def init({handled, members, driver}), do: {:ok, {handled, members, driver}}

    # Only the last member to handle a publish tells the driver.
    @impl true
    def handle_info(:news, {handled, members, driver} = state) do
      if rem(:atomics.add_get(handled, 1, 1), members) == 0, do: send(driver, :handled)
      {:noreply, state}
    end
  end

  def publish(size) do
    handled = :atomics.new(1, [])
    {scope, _members} = start_group(size, {handled, size, self()})

    publish = fn ->
      for member <- :pg.get_members(scope, :news), do: send(member, :news)
      receive do: (:handled -> :ok)
    end

    repeat(@publishes, publish)
    time = time_each(@publishes, fn -> repeat(@publishes, publish) end)
    verify("the number of deliveries", :atomics.get(handled, 1), 2 * size * @publishes)
    [time: time]
  end

  def grow_group(size) do
    {scope, members} = start_group(size, {nil, size, self()})
    batch = min(100, ceil(size / 10))
    leaving = members |> Enum.take_every(div(size, batch)) |> Enum.take(batch)

    exits = fn ->
      Enum.each(leaving, &Process.exit(&1, :kill))
      await_size(scope, size - batch)
    end

    [alone: time_each(batch, exits)]
  end

  # The scope answers only after the exits that have already reached it.
  defp await_size(scope, size) do
    :sys.replace_state(scope, & &1, :infinity)
    if length(:pg.get_members(scope, :news)) != size, do: await_size(scope, size)
  end

  defp start_group(size, state) do
    scope = unique_name()
    {:ok, _} = :pg.start(scope)
    members = for _ <- 1..size, do: elem(GenServer.start(Listener, state), 1)
    :ok = :pg.join(scope, :news, members)
    {scope, members}
  end
end
