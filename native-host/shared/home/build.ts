declare const TABWIRE_SOURCE_DATE: string | undefined;

/** When this build's sources were last changed, in ISO form. It orders builds that have one version number. */
export const SOURCE_DATE: string = typeof TABWIRE_SOURCE_DATE === 'string' ? TABWIRE_SOURCE_DATE : '';
