// A node in a process of its own, started by Deployment.fork.
import { connect, holdNames, startSworm } from "./connect.js";
import type { Role } from "./deployment.js";

process.on("disconnect", () => process.exit());

const [url = "", lease, roleText = ""] = process.argv.slice(2);
const role: Role = JSON.parse(roleText);
const connected = await connect(url, Number(lease));
if (role === "host") await startSworm(connected, true);
else await holdNames(connected, role.names);
process.send?.("ready");
