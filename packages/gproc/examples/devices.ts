// Naming devices by tuples, and finding them again by whole key or by pattern.
import { actor, stop, supervisor } from "@rollcall/actor";
import { createGproc } from "@rollcall/gproc";
import { ANY, prefix } from "@rollcall/keys";
import { call, type ReplyTo } from "@rollcall/process";
import { via } from "@rollcall/via";

type DeviceKey = [kind: "router" | "switch", state: string, city: string];
type DeviceMessage = { type: "packet" } | { type: "packets"; replyTo: ReplyTo<number> };

const devices = createGproc().names.of<DeviceMessage, never, DeviceKey>("devices");

const installed: DeviceKey[] = [
  ["router", "thuringia", "weimar"],
  ["router", "thuringia", "jena"],
  ["router", "saxony", "leipzig"],
  ["switch", "thuringia", "weimar"],
];

const network = await supervisor({
  children: installed.map((key) =>
    actor({
      name: via(devices, key),
      init: (): number => 0,
      handle(packets, message: DeviceMessage): number {
        if (message.type === "packet") return packets + 1;
        message.replyTo.send(packets);
        return packets;
      },
    }),
  ),
}).start();

const weimar = via(devices, ["router", "thuringia", "weimar"]);
weimar.send({ type: "packet" });
console.log("packets in Weimar:", await call(weimar, { type: "packets" }));

const thuringian = devices.select({ key: prefix(["router", "thuringia"]) });
console.log("routers in Thuringia:", thuringian.map(({ key }) => key[2]).join(", "));
console.log("devices in Weimar:", devices.count({ key: [ANY, ANY, "weimar"] }));

await stop(network);
console.log("devices after shutdown:", devices.count());
