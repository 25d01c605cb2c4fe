import { useState, type ReactNode } from "react";
import { Button } from "./Button";
import { Dialog } from "./Dialog";

interface Question {
  title: string;
  text: string;
  label: string;
  run: () => void;
}

/** For what cannot be undone. Draw `dialog`, and call `confirm` in place of the action. */
export function useConfirm(): { dialog: ReactNode; confirm: (question: Question) => void } {
  const [question, confirm] = useState<Question>();
  const close = () => confirm(undefined);
  const dialog = question && (
    <Dialog title={question.title} testId="confirm-dialog" onClose={close}>
      <p className="soft">{question.text}</p>
      <div className="row actions">
        <Button look="large" onClick={close}>
          Go back
        </Button>
        <Button
          look="primary"
          data-testid="confirm"
          onClick={() => {
            close();
            question.run();
          }}
        >
          {question.label}
        </Button>
      </div>
    </Dialog>
  );
  return { dialog, confirm };
}
