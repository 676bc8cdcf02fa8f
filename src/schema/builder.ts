// The Pothos builder's type, as procql and `extend` use it.
import type SchemaBuilder from '@pothos/core';
import type { Context } from '../calls/context.js';
import type { Row } from '../values/values.js';

type Text = { Input: string; Output: string };
type Scalars = Record<'BigInt' | 'Decimal' | 'Date' | 'Time' | 'LocalDateTime' | 'DateTime', Text> &
  Record<'UUID' | 'Base64', Text> & { JSON: { Input: unknown; Output: unknown } };

export type SchemaTypes = { Context: Context; Scalars: Scalars; Objects: Record<string, Row> };
export type Builder = InstanceType<typeof SchemaBuilder<SchemaTypes>>;
