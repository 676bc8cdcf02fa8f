import type { ProcedureError } from '../calls/procedure-errors.js';
import type { ErrorType } from '../plan/plan.js';
import type { Builder } from './builder.js';
import { shared } from './directives.js';
import { buildFields, type Field } from './fields.js';

const facts = ['number', 'severity', 'state'].map((name): Field => ({ name, type: 'Int', nullable: true }));

export function addErrorTypes(builder: Builder, configured: ErrorType[]): void {
  builder.objectType('ProcedureMessage', {
    description: 'What a procedure printed, or raised at a severity of 10 or less.',
    extensions: shared,
    fields: buildFields([{ name: 'text', type: 'String', nullable: false }, ...facts]),
  });

  const procedureError = builder.interfaceRef<object>('ProcedureError').implement({
    description: 'An error that a procedure reported. Its rows and outputs may still be there.',
    resolveType: (error) => (error as ProcedureError).__typename,
    fields: buildFields([
      { name: 'code', type: 'String', nullable: false },
      { name: 'message', type: 'String', nullable: false },
      ...facts,
    ]),
  });

  const add = (name: string, description: string, fields: ErrorType['fields'] = {}) => {
    const own = Object.entries(fields).map(([name, type]) => ({ name, type, nullable: true }));
    builder.objectType(name, {
      description,
      interfaces: [procedureError],
      extensions: shared,
      fields: buildFields(own),
    });
  };
  add('RaisedError', 'An error that the procedure raised itself. Its code is RAISED.');
  add(
    'ConstraintError',
    'A broken constraint. Its code is DUPLICATE, FOREIGN_KEY, CHECK, NOT_NULL or TOO_LONG.',
  );
  for (const { name, code, fields } of configured) add(name, `Its code is ${code}.`, fields);
}
