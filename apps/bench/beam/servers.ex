defmodule Bench.Servers do
  @moduledoc "GenServers and supervisors."
  import Bench
  alias Bench.Counter

  defmodule Player do
    use GenServer

    @impl true
    def init(driver), do: {:ok, driver}

    @impl true
    def handle_cast({_other, 1}, driver) do
      send(driver, :done)
      {:noreply, driver}
    end

    def handle_cast({other, left}, driver) do
      GenServer.cast(other, {self(), left - 1})
      {:noreply, driver}
    end
  end

  defmodule Crasher do
    use GenServer

    def start_link(driver), do: GenServer.start_link(__MODULE__, driver)

    @impl true
    def init(driver) do
      send(driver, {:started, self()})
      {:ok, nil}
    end

    @impl true
    def handle_cast(:crash, _state), do: exit(:crash)
  end

  defmodule Hasher do
    use GenServer

    @impl true
    def init(block), do: {:ok, block}

    @impl true
    def handle_call(:hash, _from, block), do: {:reply, byte_size(:crypto.hash(:sha256, block)), block}
  end

  def idle_actor(size), do: [bytes: weigh(size, fn -> elem(GenServer.start(Counter, 0), 1) end)]

  def call(size) do
    {:ok, counter} = Counter.start_link([])
    increment = fn -> GenServer.call(counter, :increment) end
    [time: time_each(size, fn -> verify("the count", repeat(size, increment), size) end)]
  end

  def send(size) do
    # As the Erlang docs advise for a process that may get a great many messages.
    {:ok, counter} = Counter.start_link(spawn_opt: [message_queue_data: :off_heap])

    flood = fn ->
      repeat(size, fn -> GenServer.cast(counter, {:add, 1}) end)
      verify("the count", GenServer.call(counter, :increment), size + 1)
    end

    [time: time_each(size, flood)]
  end

  def actor_ping_pong(size) do
    {:ok, one} = GenServer.start_link(Player, self())
    {:ok, other} = GenServer.start_link(Player, self())

    rally = fn ->
      GenServer.cast(one, {other, 2 * size})
      receive do: (:done -> :ok)
    end

    [time: time_each(size, rally)]
  end

  def start_stop(size) do
    start_and_stop = fn ->
      {:ok, counter} = GenServer.start(Counter, 0)
      :ok = GenServer.stop(counter)
    end

    [time: time_each(size, fn -> repeat(size, start_and_stop) end)]
  end

  # A supervisor takes longer for each restart that it remembers, so each has only 20.
  def restart(size) do
    children =
      for _ <- 1..ceil(size / 20) do
        options = [strategy: :one_for_one, max_restarts: 100, max_seconds: 1]
        {:ok, _} = Supervisor.start_link([{Crasher, self()}], options)
        receive do: ({:started, child} -> child)
      end

    crash = fn child ->
      GenServer.cast(child, :crash)
      receive do: ({:started, successor} -> successor)
    end

    crash_all = fn -> Enum.reduce(1..20, children, fn _, alive -> Enum.map(alive, crash) end) end
    [time: time_each(20 * length(children), crash_all)]
  end

  def cpu_bound(size) do
    block = :binary.copy(<<1>>, 16_384)
    hashers = for _ <- 1..(4 * System.schedulers_online()), do: elem(GenServer.start_link(Hasher, block), 1)
    each = ceil(size / length(hashers))
    keep_busy = fn hasher -> repeat(each, fn -> 32 = GenServer.call(hasher, :hash) end) end
    all = fn -> hashers |> Enum.map(&Task.async(fn -> keep_busy.(&1) end)) |> Task.await_many(:infinity) end
    [time: time_each(each * length(hashers), all)]
  end
end
