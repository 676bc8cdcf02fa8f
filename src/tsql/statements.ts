// Reads a body into statements, nested as IF, WHILE and TRY nest them. statement-end.ts finds where each one ends.
import { keywords } from './phrases.js';
import { statementAt } from './statement-end.js';
import { maxDepth, SourceError, type Token } from './tokens.js';

export interface Statement {
  kind: 'statement';
  /** The keyword that says what it does. For one that opens with CTEs, the keyword after them. For a label, `:`. */
  verb: string;
  /** Where the verb stands in `tokens`. */
  verbAt: number;
  tokens: Token[];
}

/** A branch has one path for each condition, and a last one, perhaps empty, for ELSE. */
export type Step =
  | Statement
  | { kind: 'branch'; conditions: Statement[]; paths: Step[][] }
  | { kind: 'loop'; condition: Statement; body: Step[] }
  | { kind: 'try'; body: Step[]; handler: Step[] };

const notBlocks = keywords('TRAN TRANSACTION DISTRIBUTED DIALOG CONVERSATION');

/** Splits a procedure's body into statements, nested as its control flow nests them. */
export function readSteps(tokens: Token[]): Step[] {
  let at = 0;
  const key = (ahead = 0) => tokens[at + ahead]?.key;
  const skipSemicolons = () => {
    while (key() === ';') at++;
  };

  function readUntilEnd(depth: number, steps: Step[] = []): Step[] {
    for (skipSemicolons(); at < tokens.length && key() !== 'END'; skipSemicolons()) readStep(depth, steps);
    return steps;
  }

  function readBlock(depth: number, steps: Step[], label?: string): Step[] {
    const width = label ? 2 : 1;
    if (key() !== 'BEGIN' || (label && key(1) !== label)) throw new SourceError(`BEGIN ${label} is missing`);
    at += width;
    if (key() === 'ATOMIC') at += 3;
    readUntilEnd(depth + 1, steps);
    if (key() !== 'END' || (label && key(1) !== label)) throw new SourceError('a BEGIN has no END');
    at += width;
    return steps;
  }

  function readStep(depth: number, steps: Step[]): Step[] {
    if (depth > maxDepth) throw new SourceError('blocks are nested too deeply');
    skipSemicolons();
    if (at >= tokens.length || key() === 'END' || key() === 'ELSE') {
      throw new SourceError(`a statement is missing before ${key() ?? 'the end'}`);
    }
    if (key() === 'BEGIN' && key(1) === 'TRY') {
      const body = readBlock(depth, [], 'TRY');
      steps.push({ kind: 'try', body, handler: readBlock(depth, [], 'CATCH') });
    } else if (key() === 'BEGIN' && !notBlocks.has(key(1))) readBlock(depth, steps);
    else if (key() === 'IF') steps.push(readBranch(depth));
    else if (key() === 'WHILE') {
      steps.push({ kind: 'loop', condition: readStatement(), body: readStep(depth + 1, []) });
    } else steps.push(readStatement());
    return steps;
  }

  // ELSE IF is read in a loop, since a long chain is common and is not deep nesting.
  function readBranch(depth: number): Step {
    const conditions: Statement[] = [];
    const paths: Step[][] = [];
    let otherwise: Step[] | undefined;
    while (!otherwise) {
      conditions.push(readStatement());
      paths.push(readStep(depth + 1, []));
      skipSemicolons();
      if (key() !== 'ELSE') otherwise = [];
      else if (tokens[++at]?.key !== 'IF') otherwise = readStep(depth + 1, []);
    }
    return { kind: 'branch', conditions, paths: [...paths, otherwise] };
  }

  function readStatement(): Statement {
    const statement = statementAt(tokens, at);
    at += statement.tokens.length;
    return statement;
  }

  const steps = readUntilEnd(0);
  if (at < tokens.length) throw new SourceError('an END has no BEGIN');
  return steps;
}

/** Every statement and condition, in the order written. */
export function statementsOf(steps: Step[], all: Statement[] = []): Statement[] {
  for (const step of steps) {
    if (step.kind === 'statement') all.push(step);
    else if (step.kind === 'loop') statementsOf(step.body, statementsOf([step.condition], all));
    else if (step.kind === 'try') statementsOf(step.handler, statementsOf(step.body, all));
    else {
      for (const [at, path] of step.paths.entries()) {
        statementsOf(path, statementsOf(step.conditions.slice(at, at + 1), all));
      }
    }
  }
  return all;
}

/** A copy of the steps, with each statement that the map has replaced. */
export function replaceStatements(steps: Step[], replacements: Map<Statement, Statement>): Step[] {
  const within = (inner: Step[]) => replaceStatements(inner, replacements);
  return steps.map((step): Step => {
    if (step.kind === 'statement') return replacements.get(step) ?? step;
    if (step.kind === 'loop') return { ...step, body: within(step.body) };
    if (step.kind === 'try') return { ...step, body: within(step.body), handler: within(step.handler) };
    return { ...step, paths: step.paths.map(within) };
  });
}
