defmodule Bench.Remote do
  @moduledoc "Erlang distribution between two nodes on loopback."
  import Bench

  @callers 1000
  @warm_up 500

  defmodule Ports do
    @moduledoc "Takes the place of epmd, so that none is started: a node's name ends in its port."

    def start_link, do: :ignore
    def register_node(_name, _port, _family), do: {:ok, 1}
    def listen_port_please(name, _host), do: {:ok, port_of(name)}
    def port_please(name, _address), do: {:port, port_of(name), 6}
    def address_please(_name, _host, _family), do: {:ok, {127, 0, 0, 1}}
    def names(_host), do: {:error, :address}

    defp port_of(name), do: name |> to_string() |> String.split("_") |> List.last() |> String.to_integer()
  end

  def remote_call_many(size), do: on_two_nodes(:time_calls, [size, min(@callers, size)])
  def remote_call_one(size), do: on_two_nodes(:time_calls, [size, 1])
  def remote_claim(size), do: on_two_nodes(:time_claims, [size])

  @doc false
  def time_calls(other, size, callers) do
    {:ok, counter} = :erpc.call(other, GenServer, :start, [Bench.Counter, 0])
    each = div(size, callers)

    round = fn times ->
      caller = fn -> repeat(times, fn -> GenServer.call(counter, :increment) end) end
      1..callers |> Enum.map(fn _ -> Task.async(caller) end) |> Task.await_many(:infinity) |> Enum.max()
    end

    warm = warm_up(0, fn _ -> round.(ceil(each / 10)) end)
    time_each(each * callers, fn -> verify("the count", round.(each) - warm, each * callers) end)
  end

  @doc false
  def time_claims(other, size) do
    claim = fn {owner, index} -> :yes = :global.register_name(string_key(index), owner) end
    owner = fn index -> {elem(GenServer.start(Bench.Counter, 0), 1), index} end

    held =
      warm_up(size, fn index ->
        claim.(owner.(index))
        index + 1
      end)

    owners = Enum.map(0..(size - 1), owner)
    time = time_each(size, fn -> Enum.each(owners, claim) end)
    verify("the number of names", length(:erpc.call(other, :global, :registered_names, [])), held)
    time
  end

  # Shorter than Node's, since the BEAM compiles its code as it loads it.
  defp warm_up(start, round) do
    milliseconds = if System.get_env("BENCH_QUICK") == "true", do: div(@warm_up, 10), else: @warm_up
    warm_up(start, round, System.monotonic_time(:millisecond) + milliseconds)
  end

  defp warm_up(result, round, until) do
    if System.monotonic_time(:millisecond) < until, do: warm_up(round.(result), round, until), else: result
  end

  # Both nodes are controlled through their standard input, and halt when it closes.
  defp on_two_nodes(function, arguments) do
    cookie = Base.encode16(:crypto.strong_rand_bytes(16))
    {one, _} = start_node(cookie)
    {other, other_name} = start_node(cookie)
    true = :peer.call(one, :net_kernel, :connect_node, [other_name])
    :ok = :peer.call(one, :global, :sync, [])
    time = :peer.call(one, __MODULE__, function, [other_name | arguments], :infinity)
    Enum.each([one, other], &:peer.stop/1)
    [time: time]
  end

  defp start_node(cookie) do
    flags = ~w(-setcookie #{cookie} -start_epmd false -epmd_module #{Ports})
    loopback = ~w(-kernel inet_dist_use_interface {127,0,0,1})
    paths = for module <- [Bench, GenServer], do: module |> :code.which() |> Path.dirname()

    {:ok, peer, name} =
      :peer.start_link(%{
        name: ~c"bench_#{free_port()}",
        host: ~c"127.0.0.1",
        longnames: true,
        connection: :standard_io,
        args: Enum.map(flags ++ loopback ++ ["-pa" | paths], &to_charlist/1)
      })

    {peer, name}
  end

  defp free_port do
    {:ok, socket} = :gen_tcp.listen(0, ip: {127, 0, 0, 1})
    {:ok, port} = :inet.port(socket)
    :gen_tcp.close(socket)
    port
  end
end
