import { type Context, createContext, Script } from 'node:vm';
import { badInput, codeOf, messageOf } from '../protocol/errors.ts';
import { LIMITS } from '../protocol/limits.ts';
import { globToRegex } from './glob.ts';
import { regexLiteral } from './regex-literal.ts';

let sandbox: { context: Context; script: Script } | undefined;

/** A user's regular expression: bare, which ignores case, or as `/source/flags`. */
export class Pattern {
  readonly regex: RegExp;

  /** `ignoreCase` overrides what either form says. */
  constructor(
    readonly given: string,
    ignoreCase?: boolean,
  ) {
    const literal = regexLiteral(given);
    try {
      const { source = given, flags = 'i' } = literal ?? {};
      this.regex = new RegExp(
        source,
        ignoreCase === undefined ? flags : flags.replace('i', '') + (ignoreCase ? 'i' : ''),
      );
    } catch (error) {
      throw badInput(messageOf(error), 'put a backslash before characters such as ( [ * + ? to match them as they are');
    }
  }

  /** For addresses and titles: a part of the text, a glob with `*` for the whole of it, or `/source/flags`. */
  static loose(given: string): Pattern {
    const { source: inner = '', flags = '' } = regexLiteral(given) ?? {};
    // A path such as /orders/ or /admin/ui is far likelier than a regular expression without any special character.
    if (/[\\^$+(|[]/.test(inner) || flags === 'i' || (flags && /\.[*?]/.test(inner))) return new Pattern(given);
    const source = globToRegex(given);
    return new Pattern(`/${given.includes('*') ? `${source.replace(/^\.\*/, '')}$` : source || '(?:)'}/s`);
  }

  test(text: string): boolean {
    return this.bounded(() => this.regex.test(text));
  }

  filter<T>(items: T[], textOf: (item: T) => string): T[] {
    return items.length === 0 ? items : this.bounded(() => items.filter((item) => this.regex.test(textOf(item))));
  }

  /** Runs `work` under a time limit. A pattern that backtracks without end would stall every tab of the host. */
  bounded<T>(work: () => T): T {
    sandbox ??= { context: createContext(), script: new Script('work()') };
    sandbox.context.work = work;
    try {
      return sandbox.script.runInContext(sandbox.context, { timeout: LIMITS.patternMs });
    } catch (error) {
      if (codeOf(error) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      throw badInput(`the pattern ${this.given} takes too long to match`, 'avoid nested repeats such as (a+)+');
    } finally {
      sandbox.context.work = undefined;
    }
  }
}
