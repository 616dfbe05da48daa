import ts from "typescript";
import { descendants, parse } from "../compiler.js";

function isCode(node: ts.Node): node is ts.StringLiteral {
  if (!ts.isStringLiteral(node) || !/^[A-Z][A-Z_]+$/.test(node.text)) return false;
  const { parent } = node;
  if (ts.isPropertyDeclaration(parent)) return parent.name.getText() === "code";
  if (!ts.isCallExpression(parent) && !ts.isNewExpression(parent)) return false;
  return parent.arguments?.[0] === node && /^(super|RollcallError)$/.test(parent.expression.getText());
}

/** The codes that a source file gives to errors. */
export function errorCodesIn(source: string): string[] {
  return descendants(parse(source))
    .filter(isCode)
    .map((literal) => literal.text);
}
