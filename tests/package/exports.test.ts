import ts from 'typescript';
import { expect, test } from 'vitest';
import { ENTRIES, programOf } from '../support/compiler.js';

/** Every export, with the members of those that have some. */
function surface() {
  const program = programOf(Object.values(ENTRIES));
  const checker = program.getTypeChecker();
  const isOurs = ({ declarations = [] }) =>
    declarations.some((node) => !node.getSourceFile().fileName.includes('node_modules'));
  const isPublic = ({ name, declarations }) =>
    !name.startsWith('#') &&
    !(ts.getCombinedModifierFlags(declarations[0]) & ts.ModifierFlags.Protected);
  return Object.entries(ENTRIES).flatMap(([entry, file]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file));
    const lines = checker.getExportsOfModule(module).map((exported) => {
      const isAlias = exported.flags & ts.SymbolFlags.Alias;
      const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
      const members = checker
        .getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol))
        .filter((member) => isOurs(member) && isPublic(member))
        .map(({ name }) => name);
      return `  ${exported.name}${members.length > 0 ? `: ${members.sort().join(' ')}` : ''}`;
    });
    return [entry, ...lines.sort()];
  });
}

// What is listed is promised. After adding to it, run this file with --update.
test('the public surface is the one that is listed', async () => {
  await expect(`${surface().join('\n')}\n`).toMatchFileSnapshot('exports.txt');
});
