import { createGproc } from "@rollcall/gproc";
import { prefix } from "@rollcall/keys";
import { run } from "@rollcall/process";
import { type Trials, timeEach, verify } from "../measure.js";
import { SITES, timeLookups, tupleKey } from "../work.js";

const SELECT_PASSES = 3;

export const trials: Trials = {
  "gproc-names": (size) =>
    run(async ({ pid }) => {
      const { names } = createGproc<unknown, number>();
      const register = await timeEach(size, () => {
        for (let index = 0; index < size; index++) names.register(tupleKey(index), pid, index);
      });
      const where = await timeLookups(size, tupleKey, (keys) => {
        let found = 0;
        for (const key of keys) if (names.where(key) !== undefined) found++;
        return found;
      });

      const selectSite = (site: number): number =>
        names.select({ key: prefix(tupleKey(site).slice(0, 2)) }).length;
      // The first query builds the ordered index.
      selectSite(0);
      const select = await timeEach(SELECT_PASSES * SITES, () => {
        let selected = 0;
        for (let index = 0; index < SELECT_PASSES * SITES; index++) selected += selectSite(index % SITES);
        verify("the number selected", selected, SELECT_PASSES * size);
      });
      return { register, where, select };
    }),

  "gproc-counter": (size) =>
    run(async ({ pid }) => {
      const { counters, aggregates } = createGproc();
      counters.register("requests", pid);
      aggregates.register("requests", pid);
      const time = await timeEach(size, () => {
        for (let index = 0; index < size; index++) counters.update("requests", pid, 1);
      });
      verify("the aggregate", aggregates.value("requests"), size);
      return { time };
    }),
};
