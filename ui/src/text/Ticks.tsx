/** One of Darn's own sentences, in which backticks mark code and nothing else is markup. */
export function Ticks({ text }: { text: string }) {
  return <>{text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}</>;
}
