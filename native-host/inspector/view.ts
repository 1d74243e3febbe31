/** The text form of an inspection. */

import { columns, indent, lines, plural, shorten } from '../shared/text/layout.ts';
import type { Component } from './components.ts';
import type { Inspection } from './inspection.ts';
import type { Listener } from './listeners.ts';
import type { Place } from './places.ts';
import type { Style } from './styles.ts';

const SHOWN = { components: 12, listeners: 15, styles: 40, names: 5 };

type Row = (string | undefined)[];

const placeText = ({ file, line, column }: Place): string => [file, line, column].filter(Boolean).join(':');
const remarks = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(', ');

function some(names: string[]): string {
  const distinct = [...new Set(names)];
  return distinct.slice(0, SHOWN.names).join(', ') + (distinct.length > SHOWN.names ? ', …' : '');
}

function section(title: string, rows: Row[], most: number, folded?: string | false): string | undefined {
  const filled = rows.map((row) => row.filter((_, at) => rows.some((other) => other[at])));
  const body = lines(
    columns(filled.slice(0, most)),
    rows.length > most && `… and ${rows.length - most} more; --json has all`,
    folded,
  );
  return body ? `${title}\n${indent(body)}` : undefined;
}

function componentsText(components: Component[], framework: string | undefined): string | undefined {
  const library = components.filter((it) => it.library).map(({ name }) => name);
  const rows = components
    .filter((it) => !it.library)
    .map((it) => [
      shorten(it.name, 60),
      placeText(it) + (it.candidates ? `:${it.candidates.join(' or ')}` : ''),
      it.definition && 'definition',
    ]);
  return section(
    `${framework} components`,
    rows,
    SHOWN.components,
    library.length > 0 && `+ ${library.length} from libraries: ${some(library)}`,
  );
}

function listenersText(listeners: Listener[]): string | undefined {
  const library = listeners.filter((it) => it.library).map(({ type }) => type);
  const rows = listeners
    .filter((it) => !it.library)
    .map((it) => [it.type, it.name, placeText(it), remarks(it.on && `on ${it.on}`, it.capture && 'capture')]);
  return section(
    'Listeners',
    rows,
    SHOWN.listeners,
    library.length > 0 && `+ ${library.length} from libraries: ${some(library)}`,
  );
}

function styleRow(style: Style): Row {
  const {
    property,
    value,
    important,
    selector,
    within = [],
    wins,
    except,
    inheritedFrom,
    browser,
    undefinedVariable,
  } = style;
  return [
    `${property}: ${shorten(value, 50)}${important ? ' !important' : ''}`,
    shorten(selector, 40),
    browser ? '(browser)' : placeText(style),
    remarks(
      !wins && 'overridden',
      except && `but for ${except.length > 3 ? plural(except.length, 'longhand') : except.join(' and ')}`,
      undefinedVariable && `${undefinedVariable} is not set`,
      inheritedFrom && `from ${inheritedFrom}`,
      ...within.map((rule) => shorten(rule, 50)),
    ),
  ];
}

export function inspectionText(inspection: Omit<Inspection, 'description'>, property?: string): string {
  const { components, framework, listeners, styles, computed, missing } = inspection;
  return lines(
    componentsText(components, framework),
    listenersText(listeners),
    section(
      property ? `Styles for ${property}${computed ? `, computed as ${computed}` : ''}` : 'Styles',
      styles.map(styleRow),
      SHOWN.styles,
      styles.length === 0 && (property ? 'no rule sets it' : "only the browser's own"),
    ),
    ...missing.map((it) => `Missing: ${it.replace(/[\r\n]+/g, ' ')}`),
  );
}
