import * as Radix from "@radix-ui/react-dropdown-menu";
import { Check } from "lucide-react";
import type { ReactNode } from "react";

interface MenuProps extends Pick<Radix.DropdownMenuProps, "open" | "onOpenChange"> {
  trigger: ReactNode;
  align?: "start" | "end";
  children: ReactNode;
}

export function Menu({ trigger, align = "end", children, ...control }: MenuProps) {
  return (
    <Radix.Root {...control}>
      <Radix.Trigger asChild>{trigger}</Radix.Trigger>
      <Radix.Portal>
        <Radix.Content className="menu" align={align} sideOffset={6} collisionPadding={12}>
          {children}
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}

export const MenuRule = () => <Radix.Separator className="menu-rule" />;

interface ItemProps {
  label: string;
  icon?: ReactNode;
  /** Makes it an item with a tick. */
  checked?: boolean;
  note?: ReactNode;
  testId?: string;
  onSelect: () => void;
}

export function MenuItem({ label, icon, checked, note, testId, onSelect }: ItemProps) {
  const shared = { className: "menu-item", textValue: label, "data-testid": testId, onSelect };
  const text = (
    <>
      <span className="grow clip">{label}</span>
      {note !== undefined && <span className="small muted">{note}</span>}
    </>
  );
  return checked === undefined ? (
    <Radix.Item {...shared}>
      {icon}
      {text}
    </Radix.Item>
  ) : (
    <Radix.CheckboxItem {...shared} checked={checked}>
      <span className="menu-mark">{checked && <Check />}</span>
      {text}
    </Radix.CheckboxItem>
  );
}
