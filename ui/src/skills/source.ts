/** Whether what was typed is a place to install from, and not words to search for. */
export const isSource = (typed: string) => /^(?:@|(?:~|\.\.?)?\/|[\w+.-]+:\/\/|[\w.-]+@[\w.-]+:)/.test(typed.trim());
