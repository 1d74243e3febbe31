import fc from 'fast-check';

const { constantFrom: oneOf, tuple, letrec, oneof, array } = fc;
const WORDS = oneOf('Save', 'all drafts', ' Ada ', '7', 'né', 'A & B');
const sometimes = (attribute, weight = 5) =>
  oneof({ weight, arbitrary: fc.constant('') }, { weight: 1, arbitrary: attribute });
const reference = fc.integer({ min: 0, max: 5 }).map((at) => `@${at}`);

const ATTRIBUTES = tuple(
  sometimes(WORDS.map((text) => ` aria-label="${text}"`)),
  sometimes(WORDS.map((text) => ` title="${text}"`)),
  sometimes(
    array(reference, { minLength: 1, maxLength: 2 }).map((ids) => ` aria-labelledby="${ids.join(' ')}"`),
    7,
  ),
  sometimes(
    oneOf(
      ' hidden',
      ' aria-hidden=true',
      ' style="visibility:hidden"',
      ' style="display:block"',
      ' style="display:inline-block"',
      ' class=before',
      ' tabindex=0',
    ),
    4,
  ),
).map((parts) => parts.join(''));
const ROLE = sometimes(
  oneOf(
    ...'button link checkbox switch tab heading img none presentation region group note dialog navigation status tooltip bogus'.split(
      ' ',
    ),
  ).map((role) => ` role=${role}`),
  2,
);

const FIELD = oneof(
  tuple(
    oneOf(...'text search email number range checkbox radio submit reset button image'.split(' ')),
    ATTRIBUTES,
    sometimes(oneOf(' value=5', ' placeholder=Hint', ' alt=Go'), 1),
  ).map(([type, attributes, more]) => `<input type=${type}${attributes}${more}>`),
  ATTRIBUTES.map((attributes) => `<select${attributes}><option>One<option selected>Two</select>`),
  ATTRIBUTES.map((attributes) => `<textarea${attributes}>Text</textarea>`),
  ATTRIBUTES.map((attributes) => `<span role=slider aria-valuenow=3 tabindex=0${attributes}></span>`),
);

const { inline, block } = letrec((tie) => {
  const wrap = (tags, content, role = ROLE) =>
    tuple(oneOf(...tags.split(',')), role, ATTRIBUTES, array(tie(content), { minLength: 1, maxLength: 3 })).map(
      ([tag, given, attributes, children]) =>
        `<${tag}${given}${attributes}>${children.join('')}</${tag.split(' ')[0]}>`,
    );
  const none = fc.constant('');
  return {
    inline: oneof(
      { maxDepth: 3 },
      WORDS,
      tuple(ATTRIBUTES, oneOf('', ' alt=""', ' alt=Logo')).map(
        ([attributes, alt]) => `<img src="${PIXEL}"${attributes}${alt}>`,
      ),
      wrap('span,strong,em,code,del,ins,time,mark,sub,dfn', 'inline'),
    ),
    block: oneof(
      { maxDepth: 2 },
      wrap('button,a href=#,h2,p,div', 'inline'),
      FIELD,
      tuple(tie('inline'), FIELD, sometimes(FIELD, 2), WORDS).map((parts) => `<label>${parts.join(' ')}</label>`),
      tuple(ATTRIBUTES, tie('inline'), oneOf('', ' role=grid')).map(
        ([attributes, cell, role]) =>
          `<table${role}${attributes}><caption>Stock</caption><thead><tr><th>A<th>B<tbody><tr><th>C<td>${cell}</table>`,
      ),
      tuple(tie('inline'), FIELD).map(([legend, field]) => `<fieldset><legend>${legend}</legend>${field}</fieldset>`),
      tie('inline').map((item) => `<ul><li>${item}</ul><dl><dt>Term<dd>${item}</dl>`),
      wrap('section,aside,header,footer,nav,article,main,form,blockquote,address,search', 'block', none),
    ),
  };
});

const PIXEL = 'data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==';

/** A page of random markup, the same for the same seed. Each piece has six elements of its own to refer to. */
export function generatedMarkup(seed, pieces) {
  const piece = tuple(array(tuple(ATTRIBUTES, inline), { minLength: 6, maxLength: 6 }), block);
  const parts = fc.sample(piece, { seed, numRuns: pieces }).map(([labels, content], at) => {
    const referred = labels.map(([attributes, text], id) =>
      `${content}`.includes(`@${id}`) ? `<span id=@${id}${attributes}>${text}</span>` : '',
    );
    return `<div>${referred.join('')}${content}</div>`.replaceAll('@', `p${at}-`);
  });
  return `<meta charset=utf-8><style>.before::before { content: "New " }</style>${parts.join('\n')}`;
}
