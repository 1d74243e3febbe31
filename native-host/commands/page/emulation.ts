import type { Protocol } from 'devtools-protocol';
import { defineCommand } from '../../call/define.ts';
import { Overrides } from '../../page/emulation-overrides.ts';
import type { InputOf } from '../../shared/command/command.ts';
import { choice, duration, flag, integer, number, text } from '../../shared/command/fields.ts';
import { parseDimensions } from '../../shared/command/picture-fields.ts';
import { badInput, messageOf } from '../../shared/protocol/errors.ts';
import { suggest } from '../../shared/text/nearest.ts';
import { SHARED } from '../../watcher/desired-state.ts';

const CHROME = '140';
const SAFARI = 'AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1';
const phone = (width: number, height: number, dpr: number, userAgent: string) => ({
  width,
  height,
  dpr,
  mobile: true,
  touch: true,
  userAgent,
});
const iPhone = (width: number, height: number, dpr: number) =>
  phone(width, height, dpr, `Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) ${SAFARI}`);
const android = phone(
  412,
  915,
  2.625,
  `Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${CHROME}.0.0.0 Mobile Safari/537.36`,
);
const ANDROID_MODELS: Record<string, string> = { 'pixel-7': 'Pixel 7', 'pixel-8': 'Pixel 8' };
const DEVICES: Record<string, Partial<Emulation>> = {
  'iphone-se': iPhone(375, 667, 2),
  'iphone-14': iPhone(390, 844, 3),
  'iphone-15': iPhone(393, 852, 3),
  'iphone-15-pro-max': iPhone(430, 932, 3),
  'pixel-7': android,
  'pixel-8': android,
  'ipad-mini': phone(768, 1024, 2, `Mozilla/5.0 (iPad; CPU OS 17_5 like Mac OS X) ${SAFARI}`),
  'desktop-1440': { width: 1440, height: 900, dpr: 1, mobile: false, touch: false, userAgent: undefined },
};
/** DevTools' presets: ms, and kbit/s down and up. */
const NETWORKS = {
  'slow-3g': [2000, 400, 400],
  '3g': [2000, 400, 400],
  'fast-3g': [563, 1440, 675],
  'slow-4g': [563, 1440, 675],
  'fast-4g': [165, 8100, 1350],
  '4g': [165, 8100, 1350],
  offline: [0, 0, 0],
} as const;

const emulationFields = {
  width: integer('px', "The viewport's width", 1, 10_000).optional(),
  height: integer('px', "The viewport's height", 1, 10_000).optional(),
  dpr: number('ratio', 'Device pixels for each CSS pixel', 0.1, 10).optional(),
  mobile: flag('Lay out as a phone does'),
  touch: flag('Have a touch screen'),
  userAgent: text('text', 'The user agent').optional(),
  colorScheme: choice(['light', 'dark'], 'The preferred colour scheme').optional(),
  locale: text('locale', 'The language and formats, such as de-DE').optional(),
  timezone: text('zone', 'The time zone, such as Asia/Tokyo').optional(),
};
type Emulation = InputOf<typeof emulationFields> & { device: string };

/** Safari has no client hints, and nothing is known of a user agent that was given by hand. */
function clientHints({ device = '', userAgent }: Partial<Emulation>): Protocol.Emulation.UserAgentMetadata | undefined {
  const model = ANDROID_MODELS[device];
  if (!model || userAgent !== android.userAgent) return undefined;
  const brands = [
    { brand: 'Chromium', version: CHROME },
    { brand: 'Not=A?Brand', version: '24' },
    { brand: 'Google Chrome', version: CHROME },
  ];
  return {
    brands,
    fullVersionList: brands.map(({ brand, version }) => ({ brand, version: `${version}.0.0.0` })),
    fullVersion: `${CHROME}.0.0.0`,
    platform: 'Android',
    platformVersion: '14.0.0',
    architecture: '',
    bitness: '',
    model,
    mobile: true,
    formFactors: ['Mobile'],
  };
}

const emulation = new Overrides<Emulation>('emulation', [
  {
    key: SHARED.size,
    fields: ['width', 'height', 'dpr', 'mobile'],
    reach: 'page',
    apply: (it) => (session) =>
      it
        ? session.send('Emulation.setDeviceMetricsOverride', {
            width: it.width ?? 0,
            height: it.height ?? 0,
            deviceScaleFactor: it.dpr ?? 0,
            mobile: it.mobile ?? false,
          })
        : session.send('Emulation.clearDeviceMetricsOverride'),
  },
  {
    key: SHARED.touch,
    fields: ['touch'],
    reach: 'frames',
    apply: (it) => (session) => session.send('Emulation.setTouchEmulationEnabled', { enabled: it?.touch ?? false }),
  },
  {
    key: SHARED.userAgent,
    fields: ['userAgent', 'locale'],
    reach: 'frames',
    apply: (it) => (session) =>
      session.send('Emulation.setUserAgentOverride', {
        userAgent: it?.userAgent ?? '',
        acceptLanguage: it?.locale,
        userAgentMetadata: it && clientHints(it),
      }),
  },
  {
    key: SHARED.colorScheme,
    fields: ['colorScheme'],
    reach: 'frames',
    apply: (it) => (session) =>
      session.send('Emulation.setEmulatedMedia', {
        features: [{ name: 'prefers-color-scheme', value: it?.colorScheme ?? '' }],
      }),
  },
  {
    key: SHARED.locale,
    fields: ['locale'],
    reach: 'frames',
    apply: (it) => (session) => session.send('Emulation.setLocaleOverride', { locale: it?.locale }),
  },
  {
    key: SHARED.timezone,
    fields: ['timezone'],
    reach: 'frames',
    apply: (it) => (session) => session.send('Emulation.setTimezoneOverride', { timezoneId: it?.timezone ?? '' }),
  },
]);

const throttleFields = {
  cpu: number('rate', 'Slow the processor by this factor; also --cpu', 1, 100).optional(),
  network: choice(Object.keys(NETWORKS) as (keyof typeof NETWORKS)[], 'A kind of connection').optional(),
  latency: duration('Delay each request by this long').optional(),
  download: integer('kbit/s', 'The speed down', 1).optional(),
  upload: integer('kbit/s', 'The speed up', 1).optional(),
  offline: flag('No network at all'),
};

const throttle = new Overrides<InputOf<typeof throttleFields>>('throttle', [
  {
    key: SHARED.cpu,
    fields: ['cpu'],
    reach: 'frames',
    apply: (it) => (session) => session.send('Emulation.setCPUThrottlingRate', { rate: it?.cpu ?? 1 }),
  },
  {
    key: SHARED.connection,
    fields: ['network', 'latency', 'download', 'upload', 'offline'],
    reach: 'all',
    apply: (it) => (session) => {
      const [latency, down, up] = it?.network ? NETWORKS[it.network] : [];
      const bytes = (kbit: number | undefined): number => (kbit ? kbit * 125 : -1);
      const offline = it?.offline === true || it?.network === 'offline';
      return session.send('Network.emulateNetworkConditions', {
        offline,
        latency: it?.latency ?? latency ?? 0,
        downloadThroughput: bytes(it?.download ?? down),
        uploadThroughput: bytes(it?.upload ?? up),
      });
    },
  },
]);

function given<T extends object>({
  timeout: _timeout,
  showValues: _showValues,
  ...values
}: T & { timeout?: unknown; showValues?: unknown }): T {
  if (Object.keys(values).length > 0) return values as T;
  throw badInput('nothing is given to set', 'see --help');
}

/** Chrome accepts some names that mean nothing. */
function checkRegion({ locale, timezone }: Partial<Emulation>): void {
  try {
    new Intl.DateTimeFormat(locale, { timeZone: timezone });
  } catch (error) {
    throw badInput(messageOf(error), 'write a locale as de-DE, and a time zone as Europe/Berlin');
  }
}

export const setEmulation = defineCommand({
  name: 'page emulation set',
  summary: 'Emulate a device, a size, a user agent, a colour scheme, a locale or a time zone',
  details: `Adds to what is set already. Devices: ${Object.keys(DEVICES).join(', ')}.`,
  examples: [
    'page emulation set --device iphone-15',
    'page emulation set --size 1024x768 --color-scheme dark --timezone Asia/Tokyo',
  ],
  input: {
    device: text('name', 'A known device').optional(),
    size: text('WxH', "The viewport's size").transform(parseDimensions).optional(),
    ...emulationFields,
  },
  changesPage: true,
  async run(input, call) {
    const { size, device: name, ...values } = given(input);
    const device = name?.toLowerCase().replaceAll(' ', '-');
    if (device !== undefined && !Object.hasOwn(DEVICES, device))
      throw badInput(`there is no device ${JSON.stringify(name)}`, suggest(device, Object.keys(DEVICES)));
    checkRegion(values);
    const [width, height] = size ?? [];
    return {
      emulation: await emulation.set(call, {
        ...emulation.valuesOf(call),
        ...(device && { device, ...DEVICES[device] }),
        ...(width && { width, height }),
        ...values,
      }),
    };
  },
  text: (result) => emulation.words(result.emulation),
});

export const setThrottle = defineCommand({
  name: 'throttle set',
  summary: 'Slow the processor or the network, or go offline',
  examples: ['throttle set --cpu 4 --network slow-4g', 'throttle set --offline'],
  args: ['cpu'],
  input: throttleFields,
  changesPage: true,
  run: async (input, call) => ({
    throttle: await throttle.set(call, {
      ...throttle.valuesOf(call),
      ...(input.network && { offline: undefined }),
      ...given(input),
    }),
  }),
  text: (result) => throttle.words(result.throttle),
});

function companion<Key extends string, Values extends object>(
  name: string,
  key: Key,
  overrides: Overrides<Values>,
  verb: 'clear' | 'status',
) {
  return defineCommand({
    name: `${name} ${verb}`,
    summary: `${verb === 'clear' ? 'Undo' : 'Show the effect of'} \`${name} set\``,
    examples: [`${name} ${verb}`],
    changesPage: verb === 'clear',
    needsNoPage: verb === 'status',
    run: async (_, call) =>
      ({ [key]: verb === 'clear' ? await overrides.set(call, {}) : overrides.valuesOf(call) }) as Record<
        Key,
        Partial<Values>
      >,
    text: (result) => overrides.words(result[key]) || `no ${key}`,
  });
}

export const clearEmulation = companion('page emulation', 'emulation', emulation, 'clear');
export const emulationStatus = companion('page emulation', 'emulation', emulation, 'status');
export const clearThrottle = companion('throttle', 'throttle', throttle, 'clear');
export const throttleStatus = companion('throttle', 'throttle', throttle, 'status');
