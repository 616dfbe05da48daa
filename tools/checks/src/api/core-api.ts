import ts from "typescript";
import { parse } from "../compiler.js";

type TypeDeclaration = ts.InterfaceDeclaration | ts.TypeAliasDeclaration;

/** Users make values of these, so the real type must also take all that the promised one does. */
const MADE_BY_USERS = new Set(
  "MaybePromise ExitReason Owned WaitOptions Key NameRegistry Startable Child ChildSpec StartWorker RegistryOptions".split(
    " ",
  ),
);

function isType(node: ts.Node): node is TypeDeclaration {
  return ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
}

function compareTypes({ name: { text: name }, typeParameters }: TypeDeclaration): string[] {
  const declared = typeParameters?.map((each) => each.getText().replace(/^(in |out )+/, ""));
  const parameters = declared ? `<${declared.join()}>` : "";
  const real = name + (typeParameters ? `<${typeParameters.map((each) => each.name.text).join()}>` : "");
  const assign = (from: string, to: string): string => `${parameters}(value: ${from}): ${to} => value;`;
  return [
    assign(real, `Promised${real}`),
    ...(MADE_BY_USERS.has(name) ? [assign(`Promised${real}`, real)] : []),
  ];
}

// Each promised declaration is renamed, so that the types which it mentions are the real ones. Otherwise
// nothing could match: an address is branded, and parameters would forbid every addition.
function compare(statement: ts.Statement): string[] {
  if (ts.isImportDeclaration(statement)) return [statement.getText()];
  if (!isType(statement) && !ts.isFunctionDeclaration(statement) && !ts.isClassDeclaration(statement))
    return [];
  const name = statement.name?.text;
  const promised = statement
    .getText()
    .replace(new RegExp(`^export (\\w+) ${name}`), `declare $1 Promised${name}`)
    .replace("readonly [address]: unknown;", "");
  // TypeScript cannot relate two conditional types; the API example shows what they give.
  if (ts.isTypeAliasDeclaration(statement) && ts.isConditionalTypeNode(statement.type)) return [promised];
  if (isType(statement)) return [promised, ...compareTypes(statement)];
  if (ts.isClassDeclaration(statement)) return [promised, `(value: ${name}): Promised${name} => value;`];
  return [promised, `${name} satisfies typeof Promised${name};`];
}

/** For each `declare module` of the text, a module that compiles only if the real package offers all of it. */
export function conformanceModules(declarations: string): Map<string, string> {
  const modules = parse(declarations).statements.filter(ts.isModuleDeclaration);
  return new Map(
    modules.map(({ name: { text: specifier }, body }) => {
      const lines = (body as ts.ModuleBlock).statements.flatMap(compare);
      const declared = [...lines.join("\n").matchAll(/^declare (\w+) Promised(\w+)/gm)];
      const names = new Set(declared.map(([, kind, name]) => (kind === "function" ? name : `type ${name}`)));
      return [specifier, [`import { ${[...names].join()} } from "${specifier}";`, ...lines].join("\n")];
    }),
  );
}
