import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import manifest from '../../package.json' with { type: 'json' };

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Each name that users import, with its source file. */
export const ENTRIES = Object.fromEntries(
  Object.entries(manifest.exports)
    .filter(([, target]) => target.default)
    .map(([path, target]) => [
      `backshift${path.slice(1)}`,
      root + target.default.replace(/^\.\/dist(.*)\.js$/, 'src$1.ts'),
    ]),
);

/** A strict program of these files, in which 'backshift' is the source. */
export function programOf(files) {
  const { config } = ts.readConfigFile(`${root}tsconfig.json`, ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const paths = Object.fromEntries(Object.entries(ENTRIES).map(([name, file]) => [name, [file]]));
  const unbuilt = { noEmit: true, declaration: false, emitDeclarationOnly: false };
  return ts.createProgram(files, { ...options, ...unbuilt, rootDir: undefined, paths });
}

/** What the compiler says of these files alone. */
export function typeErrors(files) {
  const program = programOf(files);
  return files.flatMap((name) => {
    const file = program.getSourceFile(name);
    const all = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
    return all.map(({ start, messageText }) => {
      const line = file.getLineAndCharacterOfPosition(start).line + 1;
      return `${relative(root, name)}:${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
  });
}
