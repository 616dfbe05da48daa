// Checked by the compiler, not run.
import { ANY, type KeyPattern, prefix } from "@rollcall/keys";

type Device = ["router", string, number] | { user: string };

export const accepted: KeyPattern<Device>[] = [
  ANY,
  ["router", ANY, 1],
  ["router", prefix("de"), ANY],
  prefix(["router"]),
  prefix(["router", "de"]),
  { user: ANY },
];

export const refused: KeyPattern<Device>[] = [
  // @ts-expect-error no such kind of device
  ["switch", ANY, ANY],
  // @ts-expect-error too short to match without prefix
  ["router", ANY],
  // @ts-expect-error the second part is a string
  prefix(["router", 1]),
];
