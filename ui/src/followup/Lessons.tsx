// Additions to the repository's instructions that the feedback suggests.

import { BookOpen } from "lucide-react";
import { useState } from "react";
import type { Lesson, LessonFate, RunView } from "../host";
import { Button } from "../kit/Button";
import { TextArea } from "../kit/TextArea";
import { send } from "../review/actions";
import { allows } from "../run/facts";
import { Link } from "../text/Link";

export function Lessons({ run, lessons }: { run: RunView; lessons: Lesson[] }) {
  return lessons.filter(({ fate }) => fate === null).map((lesson) => <Row key={lesson.id} run={run} lesson={lesson} />);
}

function Row({ run, lesson }: { run: RunView; lesson: Lesson }) {
  const [text, setText] = useState(lesson.text);
  const button = (fate: LessonFate, label: string) => (
    <Button
      look={fate === "dropped" ? "ghost" : "plain"}
      data-testid={`lesson-${fate}`}
      disabled={!allows(run, "lesson")}
      onClick={() =>
        send("pulls.lesson", { run: run.id, lesson: lesson.id, fate, text: fate === "dropped" ? undefined : text })
      }
    >
      {label}
    </Button>
  );
  return (
    <article className="item" tabIndex={0} data-testid="lesson">
      <div className="item-source">
        <span className="item-icon">
          <BookOpen />
        </span>
        <h3>For later runs</h3>
        <p className="item-body soft">
          {lesson.repeated ? "This has come up before." : "An instruction would have prevented this."}{" "}
          <Link href={lesson.source}>See the comment</Link>
        </p>
      </div>
      <div className="item-draft">
        <TextArea className="field small" aria-label="The instruction" value={text} onChange={setText} />
        <div className="row wrap">
          {button("private", "Keep it privately")}
          {allows(run, "update_pull") && button("pull", "Add it to the pull request")}
          {button("dropped", "No thanks")}
        </div>
      </div>
    </article>
  );
}
