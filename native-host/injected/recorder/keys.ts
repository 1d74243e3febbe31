import { isSecretLabel } from '../../shared/text/masking/secret-labels.ts';
import { drawnEditorOf } from '../dom/editors.ts';
import { roleOf } from '../dom/roles.ts';
import { fieldValue, isSecretField } from '../dom/values.ts';
import { WAS_PASSWORD_EVENT } from '../marks.ts';
import { delay } from '../timers.ts';
import { isEditor, isPlainField, isToggle, modifiersOf, type Reporter } from './reporter.ts';

const NO_KEYS = /^(Shift|Control|Alt|AltGraph|Meta|CapsLock|Dead|Process|Unidentified)$/;
/** In a plain field these only edit, and its `fill` step has the outcome. */
const EDITING_KEYS = /^([acvxyz]|Backspace|Delete|Insert|Home|End|ArrowLeft|ArrowRight)$/i;

/** The password history is in another world, which shares nothing with this one but the DOM. */
function isSecret(element: Element): boolean {
  const isPrompted =
    drawnEditorOf(element)?.isTerminal && isSecretLabel(fieldValue(element, true)?.split('\n').at(-1) ?? '');
  return (
    isPrompted ||
    isSecretField(element) ||
    !element.dispatchEvent(new Event(WAS_PASSWORD_EVENT, { cancelable: true, composed: true }))
  );
}

function isCoveredByValue(key: string, element: Element): boolean {
  if (element.matches('select,[type=range],[type=radio]')) return !/^(Escape|F\d+)$/.test(key);
  const hasOwnArrows =
    element.matches('textarea,[type=number],[type*=date],[type=time]') && !element.matches('[role=combobox]');
  return isPlainField(element) && (EDITING_KEYS.test(key) || (hasOwnArrows && /^(Arrow|Page)/.test(key)));
}

export function recordKeys(reporter: Reporter): void {
  /** Whether the text that comes next is that of a key which is a step already. */
  let keyWasText = false;
  const type = (element: Element, value: string): void =>
    reporter.report('type', element, isSecret(element) ? { secret: true } : { input: { value } });

  reporter.on('keydown', async (event, element) => {
    const { key, isComposing } = event;
    const held = event.getModifierState('AltGraph') ? [] : modifiersOf(event);
    const isText = [...key].length === 1 && !held.includes('Control') && !held.includes('Meta');
    keyWasText = isText && !isComposing;
    if (isComposing || NO_KEYS.test(key) || (key === 'Tab' && !isEditor(element))) return;
    if (isText && isEditor(element)) return type(element, key);
    const isPaste = !isText && /^v$/i.test(key);
    if (isPaste || (isText && (isPlainField(element) || isToggle(element))) || isCoveredByValue(key, element)) return;
    const chord = [...(isText ? held.filter((name) => name !== 'Shift') : held), key === ' ' ? 'Space' : key].join('+');
    const isPage = element.matches('html,body');
    const query = isPage ? undefined : reporter.queryOf(element);
    // A character outside a field may be a password that missed its field. It counts only if the page took it.
    if (isText && !(key === ' ' && roleOf(element) !== 'generic')) {
      await delay();
      if (!event.defaultPrevented)
        return reporter.warn(
          'characters that are typed outside a field are not recorded, unless the page takes them as shortcuts',
        );
    }
    reporter.report('keydown', undefined, { query, input: { key: chord } });
  });
  reporter.on('keyup', () => {
    keyWasText = false;
  });
  reporter.on('beforeinput', ({ inputType, data }, element) => {
    if (!isEditor(element) || keyWasText) return;
    if (inputType === 'insertText' && data) type(element, data);
    else if (/^insert(Replacement|FromDrop)/.test(inputType))
      reporter.warn('a correction or a drop in an editor is not recorded; type it instead');
  });
  reporter.on('compositionend', ({ data }, element) => data && isEditor(element) && type(element, data));
  reporter.on('paste', ({ clipboardData }, element) => {
    if (!isEditor(element)) return;
    const value = clipboardData?.getData('text/plain');
    if (value) reporter.report('paste', element, isSecret(element) ? { secret: true } : { input: { value } });
    if (!value || clipboardData?.types.includes('text/html'))
      reporter.warn('of a paste, only its plain text is recorded');
  });

  reporter.on('input', (event, element) => {
    if (element instanceof HTMLSelectElement) {
      const value = [...element.selectedOptions].map((option) => option.value);
      const isAlsoLabel = [...element.options].some((option) => !option.selected && value.includes(option.label));
      return reporter.report('select', element, { input: { value, by: isAlsoLabel ? 'value' : undefined } });
    }
    if (element.matches('[type=file]')) {
      const file = [...((element as HTMLInputElement).files ?? [])].map(({ name }) => name);
      reporter.report('dom set-file', element, { input: { file } });
      return reporter.warn(`a page is not told where a file is, so put ${file.join(', ')} beside the flow`);
    }
    // The line break is that of Enter, which is a step already, since it may have sent the text.
    if (isPlainField(element) && (event as InputEvent).inputType !== 'insertLineBreak')
      reporter.report(
        'fill',
        element,
        isSecret(element) ? { secret: true } : { input: { value: fieldValue(element, true) } },
      );
  });
}
