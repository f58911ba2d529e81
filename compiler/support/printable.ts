/** Control characters, line separators, and the marks that reorder the text around them. */
const UNPRINTABLE = /(?!\t)[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Users' text, made safe for a terminal. Each character stays one character, so columns do not move. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, "\ufffd");
