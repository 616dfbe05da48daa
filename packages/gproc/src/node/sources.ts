import { argv, env } from "node:process";
import { InvalidArgumentError } from "@rollcall/process";
import type { CustomSource } from "../types/environment.js";

/**
 * The environment variable of that name, or else the one named by the key in upper case. Values are strings:
 * a number, bigint or boolean is written as one, and writing undefined removes the variable.
 */
export function environmentVariable(name?: string): CustomSource {
  const variableFor = (key: string): string => {
    const variable = name ?? key.toUpperCase();
    if (typeof variable === "string" && /^[^=\0]+$/.test(variable)) return variable;
    throw new InvalidArgumentError("the variable's name", 'a text without "=" or NUL', variable);
  };
  return {
    read(_app, key): string | undefined {
      const variable = variableFor(key);
      return Object.hasOwn(env, variable) ? env[variable] : undefined;
    },
    write(_app, key, value): void {
      const scalar = ["string", "number", "bigint", "boolean"].includes(typeof value);
      if (value === undefined) delete env[variableFor(key)];
      else if (scalar && !String(value).includes("\0")) env[variableFor(key)] = String(value);
      else
        throw new InvalidArgumentError(
          "a variable's value",
          "a text without NUL, a number or a boolean",
          value,
        );
    },
  };
}

/**
 * The text of `--key value` or `--key=value` among the arguments, which are the program's unless given; true for
 * a bare `--key`. The last occurrence counts, and nothing after `--` does.
 */
export function commandLineArgument(list?: readonly string[]): CustomSource {
  return {
    read(_app, key): string | true | undefined {
      const all = list ?? argv.slice(2);
      const options = all.includes("--") ? all.slice(0, all.indexOf("--")) : all;
      const flag = `--${key}`;
      const at = options.findLastIndex((option) => option === flag || option.startsWith(`${flag}=`));
      if (at === -1) return undefined;
      if (options[at] !== flag) return options[at]?.slice(flag.length + 1);
      const next = options[at + 1];
      return next === undefined || next.startsWith("--") ? true : next;
    },
  };
}
