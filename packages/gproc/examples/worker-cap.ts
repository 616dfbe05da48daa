// Capping the running workers of one kind, by counting the names that carry it as their value.
import { createGproc } from "@rollcall/gproc";
import { exited, type Pid } from "@rollcall/process";

type Kind = "import" | "export";

const CAP = 5;
const workers = createGproc<never, Kind>().names;

// The count and the registration have no await between them, so racing starts cannot both take the last place.
// A worker's name goes with its exit, however it ends, so there is nothing to give back.
function startWorker(id: number, kind: Kind): Pid | undefined {
  if (workers.count({ value: kind }) >= CAP) return undefined;
  return workers.registerOrSpawn([kind, id], (self) => self.sleep(10), kind).owner.owner;
}

async function handleRequest(id: number): Promise<Pid | undefined> {
  await Promise.resolve(); // Stands for reading the request.
  return startWorker(id, "import");
}

const answers = await Promise.all(Array.from({ length: 100 }, (_, id) => handleRequest(id)));
const started = answers.filter((pid) => pid !== undefined);
console.log(`${started.length} of ${answers.length} imports started`);
console.log("an export starts all the same:", startWorker(0, "export") !== undefined);

await Promise.all(started.map(exited));
console.log("an import starts once others have ended:", startWorker(100, "import") !== undefined);
