/** The declarations that apply to an element, winner first, each with the place where it was written. */

import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { CssDomain } from '../debugger/style-sheets.ts';
import { pageIn } from '../page/elements/page-api.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../shared/protocol/errors.ts';
import { shorten } from '../shared/text/layout.ts';
import { holdsSecret, MASK } from '../shared/text/masking/masking.ts';
import { SHARED } from '../watcher/desired-state.ts';
import type { Frame } from '../watcher/frame.ts';
import { Cascade, type Verdict } from './cascade.ts';
import { animatedDeclarations, declarationsIn, registeredIn } from './declarations.ts';
import { NOWHERE, type Place, type Places } from './places.ts';
import { type PlaceInSheet, placesInSheet } from './sheet-places.ts';

export interface Style extends Place {
  property: string;
  value: string;
  selector: string;
  wins: boolean;
  important?: true;
  /** The at-rules around it. */
  within?: string[];
  inheritedFrom?: string;
  /** From the browser's own style sheet. */
  browser?: true;
  /** The longhands that a winning shorthand loses. */
  except?: string[];
  undefinedVariable?: string;
}

export interface Styles {
  description: string;
  computed?: string;
  styles: Style[];
}

type Headers = Map<string, Protocol.CSS.CSSStyleSheetHeader>;

async function withCssDomain<T>(call: TabCall, { session }: Frame, work: (headers: Headers) => Promise<T>): Promise<T> {
  const release = await call.watcher.part(CssDomain).take(call, "the page's style sheets");
  const headers: Headers = new Map();
  const stop = call.watcher.cdp.on('CSS.styleSheetAdded', ({ header }, from) => {
    if (from === session) headers.set(header.styleSheetId, header);
  });
  try {
    await Promise.all([
      call.send('DOM.enable', {}, session),
      call.send('CSS.enable', undefined, session),
      call.send('DOM.getDocument', { depth: 0 }, session),
    ]);
    return await work(headers);
  } finally {
    stop();
    session.send('CSS.disable').catch(debugError);
    if (!call.watcher.desired.has(SHARED.pick)) session.send('DOM.disable').catch(debugError);
    release();
  }
}

/** Design tokens have names like secrets, and values like `#fff` or `calc(…)`. */
function shownValue(call: TabCall, property: string, value: string): string {
  const bare = value.replace(/^["']|["']$/g, '');
  const isSecret = property.startsWith('--') && /^[^\s(#]{8,}$/.test(bare) && holdsSecret(property.slice(2), bare);
  return isSecret && !call.showValues ? MASK : shorten(call.mask(value), 300);
}

/** With `property`, only what bears on it, the browser's own rules included. */
export function stylesOf(
  call: TabCall,
  frame: Frame,
  ref: number,
  node: Promise<number>,
  places: Places,
  property?: string,
): Promise<Styles> {
  const { session } = frame;
  return withCssDomain(call, frame, async (headers) => {
    const { nodeIds } = await call.send(
      'DOM.pushNodesByBackendIdsToFrontend',
      { backendNodeIds: [await node] },
      session,
    );
    if (!nodeIds[0])
      throw new TabwireError('element_gone', 'the element has been removed from the page', 'run the command again');
    const matched = await call.send('CSS.getMatchedStylesForNode', { nodeId: nodeIds[0] }, session);
    const declarations = declarationsIn(matched);
    const names = [...new Set(declarations.map((it) => it.property))];
    // The longhands of a system font, as a button has, come without values.
    const blank = declarations.flatMap((it) => (it.origin === 'browser' && !it.value ? it.property : []));
    const facts = await pageIn(call, frame).styleFacts(ref, names, property ? [property, ...blank] : blank);
    const cascade = new Cascade(
      [...declarations, ...animatedDeclarations(matched, facts)],
      facts,
      registeredIn(matched),
    );
    const asked = property && property !== 'all' ? cascade.longhandsOf(property) : cascade.authored;
    if (property && property !== 'all' && asked.length === 0)
      throw badInput(
        `the browser knows no CSS property ${JSON.stringify(property)}`,
        'write it as in a style sheet, such as background-color',
      );

    const sheets = new Map<string, Promise<PlaceInSheet>>();
    const placeOf = async ({ declaration: { sheetId = '', range, property: name } }: Verdict): Promise<Place> => {
      const header = headers.get(sheetId);
      if (!header) return NOWHERE;
      const sheet = sheets.get(sheetId) ?? placesInSheet(call, frame, header, places);
      sheets.set(sheetId, sheet);
      return (await sheet)(range, name);
    };
    const styleOf = async (verdict: Verdict): Promise<Style> => {
      const { declaration, won, lost, undefinedVariable } = verdict;
      const { value, selector, important, within, level, origin } = declaration;
      return {
        property: declaration.property,
        value:
          value || origin !== 'browser'
            ? shownValue(call, declaration.property, value)
            : (won.length > 0 && facts.computed[declaration.property]) || '(system font)',
        selector: shorten(call.mask(selector), 300),
        ...(await placeOf(verdict)),
        wins: won.length > 0,
        important: important || undefined,
        within: within.length > 0 ? within : undefined,
        inheritedFrom: level > 0 ? facts.levels[level]?.label : undefined,
        browser: origin === 'browser' || undefined,
        except:
          won.length > 0 && lost.some((it) => !won.includes(it)) ? lost.filter((it) => !won.includes(it)) : undefined,
        undefinedVariable,
      };
    };
    const isWorthShowing = ({ won, declaration: { origin, level } }: Verdict): boolean =>
      property !== undefined || won.length > 0 || (origin !== 'browser' && level === 0);
    return {
      description: facts.description,
      computed: property && shownValue(call, property, facts.computed[property] ?? ''),
      styles: await Promise.all(cascade.judge(asked).filter(isWorthShowing).map(styleOf)),
    };
  });
}
