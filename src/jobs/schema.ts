import type { StandardSchemaV1 } from '@standard-schema/spec';
import { ValueError } from '../base/errors.js';

/** The schema's output, or a promise of it if the schema is asynchronous. */
export function validate(schema: StandardSchemaV1, job: string, input: unknown): unknown {
  const result = schema['~standard'].validate(input);
  return result instanceof Promise
    ? result.then((late) => outputOf(late, job))
    : outputOf(result, job);
}

function outputOf(result: StandardSchemaV1.Result<unknown>, job: string): unknown {
  if (!result.issues) return result.value;
  const shown = result.issues.slice(0, 5).map((issue) => `${pathOf(issue)}: ${issue.message}`);
  const more = result.issues.length - shown.length;
  throw new ValueError(
    'INVALID_ARGS',
    result.issues[0] ? pathOf(result.issues[0]) : 'args',
    `The arguments of job ${job} do not fit its schema. ${shown.join('; ')}` +
      (more > 0 ? `; and ${more} more.` : ''),
    { cause: result.issues },
  );
}

function pathOf(issue: StandardSchemaV1.Issue): string {
  let path = 'args';
  for (const segment of issue.path ?? []) {
    const key = typeof segment === 'object' ? segment.key : segment;
    path += typeof key === 'number' ? `[${key}]` : `.${String(key)}`;
  }
  return path;
}
