/** Marks in text that the page sends to the host. Page text never holds them: control characters are taken out. */
export const REF_MARK = '\x01';
/** Followed by the ref of the frame's element. */
export const FRAME_MARK = '\x02';
export const REFS_PER_DOCUMENT = 1e7;

/** What counts as a table of data. */
export const TABLES = 'table:not([role=presentation],[role=none]),[role=table],[role=grid],[role=treegrid]';

/** Sent to a field from another isolated world. The password history cancels it if the field has been a password. */
export const WAS_PASSWORD_EVENT = 'tabwire-was-password';

/** The rank of a search that found nothing. */
export const NO_RANK = 99;
