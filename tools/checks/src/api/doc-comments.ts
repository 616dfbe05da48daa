import ts from "typescript";

// Brands, well-known symbols and overrides need no words of their own.
function needsComment(member: ts.ClassElement | ts.TypeElement): boolean {
  if (member.name === undefined || !ts.isIdentifier(member.name)) return false;
  return (ts.getCombinedModifierFlags(member) & (ts.ModifierFlags.Private | ts.ModifierFlags.Override)) === 0;
}

function membersOf(symbol: ts.Symbol, checker: ts.TypeChecker): ts.Symbol[] {
  return (symbol.declarations ?? [])
    .flatMap((node) =>
      ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node) ? [...node.members] : [],
    )
    .filter(needsComment)
    .flatMap((member) => (member.name && checker.getSymbolAtLocation(member.name)) ?? []);
}

/** The module's exports, and the members of its interfaces and classes, that neither have nor inherit a doc comment. */
export function undocumented(program: ts.Program, path: string): string[] {
  const checker = program.getTypeChecker();
  const file = program.getSourceFile(path);
  const module = file && checker.getSymbolAtLocation(file);
  if (module === undefined) throw new Error(`${path} is not a module of the program.`);
  const isBare = (symbol: ts.Symbol): boolean => symbol.getDocumentationComment(checker).length === 0;
  const names = checker.getExportsOfModule(module).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const members = membersOf(symbol, checker).filter(isBare);
    return [
      ...(isBare(symbol) ? [exported.name] : []),
      ...members.map((member) => `${exported.name}.${checker.symbolToString(member)}`),
    ];
  });
  return [...new Set(names)];
}
