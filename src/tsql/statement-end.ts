// Finds where a statement ends, with or without a semicolon. It runs to the next word that starts a statement, unless
// that word is a part of it: the SELECT of `INSERT … SELECT`, the SET of an UPDATE, or the ELSE and END of a CASE.
import { isName, keywords } from './phrases.js';
import type { Statement } from './statements.js';
import { SourceError, type Token } from './tokens.js';

// The words that start a statement. All are reserved, so none can be a bare name: that is why T-SQL needs no semicolons.
const starters = keywords(`
  ALTER BACKUP BEGIN BREAK BULK CHECKPOINT CLOSE COMMIT CONTINUE CREATE DBCC DEALLOCATE DECLARE DELETE
  DENY DROP ELSE END EXEC EXECUTE FETCH GOTO GRANT IF INSERT KILL MERGE OPEN PRINT RAISERROR READTEXT
  RECONFIGURE RESTORE RETURN REVERT REVOKE ROLLBACK SAVE SELECT SET SETUSER SHUTDOWN TRUNCATE UPDATE
  UPDATETEXT USE WAITFOR WHILE WRITETEXT`);
const queryVerbs = keywords('SELECT INSERT UPDATE DELETE MERGE');
const insertSources = keywords('SELECT VALUES EXEC EXECUTE');
const beforeSelect = keywords('UNION ALL EXCEPT INTERSECT FOR');
const grants = keywords('GRANT DENY REVOKE');
const valueKinds = keywords('number string variable group');

/** The words that open the one clause that a verb needs. After that clause, such a word starts a new statement. */
const neededClauses = new Map([
  ['INSERT', insertSources],
  ['UPDATE', keywords('SET')],
  ['GRANT', keywords('TO FROM')],
  ['DENY', keywords('TO FROM')],
  ['REVOKE', keywords('TO FROM')],
]);

/** What the tokens so far say of a statement. */
interface Progress {
  /** It is WITH until the CTEs have ended. */
  verb: string;
  verbAt: number;
  /** An INSERT has had its source, an UPDATE its SET, or a GRANT its TO. */
  hasNeededClause: boolean;
  /** A cursor's query has opened with CTEs, and its SELECT is yet to come. */
  inCursorCtes: boolean;
}

/** The statement, or the label, that starts at `start`. */
export function statementAt(tokens: Token[], start: number): Statement {
  if (isLabel(tokens, start)) {
    return { kind: 'statement', verb: ':', verbAt: 0, tokens: tokens.slice(start, start + 2) };
  }
  const first = tokens[start];
  if (!first) throw new SourceError('a statement is missing before the end');
  let progress: Progress = {
    verb: first.key === '(' ? 'SELECT' : first.key,
    verbAt: 0,
    hasNeededClause: false,
    inCursorCtes: false,
  };
  let end = skipCases(tokens, start + 1);
  while (end < tokens.length && !startsAnother(progress, tokens, end)) {
    progress = advance(progress, tokens, end, start);
    end = skipCases(tokens, end + 1);
  }
  const verb = progress.verb === 'EXECUTE' ? 'EXEC' : progress.verb;
  return { kind: 'statement', verb, verbAt: progress.verbAt, tokens: tokens.slice(start, end) };
}

/** The first place, from `start` on, that is outside any `CASE … END`. */
function skipCases(tokens: Token[], start: number): number {
  let at = start;
  for (let open = 0; open > 0 || tokens[at]?.key === 'CASE'; at++) {
    const token = tokens[at];
    if (!token) throw new SourceError('a CASE has no END');
    if (token.key === 'CASE') open++;
    if (token.key === 'END') open--;
  }
  return at;
}

/** Takes in the token at `at`, which belongs to the statement that began at `start`. */
function advance(progress: Progress, tokens: Token[], at: number, start: number): Progress {
  const { verb } = progress;
  const token = tokens[at];
  const previous = tokens[at - 1];
  // After the last CTE, the query itself may stand in parentheses.
  const key = token?.inner && previous?.inner ? 'SELECT' : token?.key;
  if (verb === 'WITH' && key && queryVerbs.has(key)) return { ...progress, verb: key, verbAt: at - start };

  const clauseWords = neededClauses.get(verb);
  if (clauseWords) {
    // So may an INSERT's source.
    const word = verb === 'INSERT' && token?.inner ? token.inner[0] : token;
    return clauseWords.has(word?.key) ? { ...progress, hasNeededClause: true } : progress;
  }
  if (key === 'WITH') return { ...progress, inCursorCtes: previous?.key === 'FOR' };
  if (key === 'SELECT') return { ...progress, inCursorCtes: false };
  return progress;
}

function startsAnother(progress: Progress, tokens: Token[], at: number): boolean {
  const token = tokens[at];
  const key = token?.key;
  if (starters.has(key)) return !isPartOfStatement(progress, tokens, at);
  // THROW is not reserved, and needs a semicolon before it, except after a condition.
  if (key === 'THROW') return progress.verb === 'IF' || progress.verb === 'WHILE';
  if (key === 'WITH') return opensCte(tokens, at) && tokens[at - 1]?.key !== 'FOR';
  if (token?.inner?.[0]?.key === 'SELECT') return !isSubquery(progress, tokens, at);
  return key === ';' || isLabel(tokens, at);
}

/** Whether a word that can start a statement is, in this place, a part of the one before it. */
function isPartOfStatement(progress: Progress, tokens: Token[], at: number): boolean {
  const { verb, hasNeededClause, inCursorCtes } = progress;
  const previous = tokens[at - 1]?.key;
  const key = tokens[at]?.key;
  const next = tokens[at + 1]?.key;
  // Permissions are named as statements are: `GRANT SELECT, INSERT ON …`.
  if (grants.has(verb)) return !hasNeededClause;
  if (verb === 'WITH') return queryVerbs.has(key);
  if (verb === 'MERGE' && (previous === 'THEN' || (key === 'SET' && previous === 'UPDATE'))) return true;
  if (!hasNeededClause && neededClauses.get(verb)?.has(key)) return true;
  switch (key) {
    case 'SELECT':
      return inCursorCtes || beforeSelect.has(previous);
    case 'UPDATE': // A cursor's `FOR UPDATE`, or a trigger's `UPDATE(column)`
      return previous === 'FOR' || next === '(';
    case 'MERGE':
      return next === 'JOIN';
    case 'FETCH': // `OFFSET 10 ROWS FETCH NEXT 5 ROWS ONLY`
      return (previous === 'ROW' || previous === 'ROWS') && (next === 'NEXT' || next === 'FIRST');
    case 'IF': // `DROP TABLE IF EXISTS #t`
      return next === 'EXISTS' && tokens[at + 2]?.key !== '(';
    case 'ALTER':
    case 'DROP':
      return next === 'COLUMN' || next === 'CONSTRAINT';
    default:
      return false;
  }
}

/** `(SELECT …)` is a statement by itself where the one before it could have ended: after a value, or a SET's ON. */
function isSubquery({ verb, hasNeededClause, inCursorCtes }: Progress, tokens: Token[], at: number): boolean {
  const awaitsQuery = verb === 'WITH' || inCursorCtes || (verb === 'INSERT' && !hasNeededClause);
  if (awaitsQuery) return true;
  const previous = tokens[at - 1];
  const followsSetOption = verb === 'SET' && (previous?.key === 'ON' || previous?.key === 'OFF');
  const followsValue = valueKinds.has(previous?.kind) && tokens[at - 2]?.key !== 'TOP';
  return !followsSetOption && !followsValue;
}

function isLabel(tokens: Token[], at: number): boolean {
  return tokens[at]?.kind === 'word' && tokens[at + 1]?.key === ':';
}

function opensCte(tokens: Token[], at: number): boolean {
  const as = tokens[at + 2]?.key === '(' ? at + 3 : at + 2;
  return isName(tokens[at + 1]) && tokens[as]?.key === 'AS' && tokens[as + 1]?.key === '(';
}
