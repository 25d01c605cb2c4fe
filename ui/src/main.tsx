import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { listenForKeys } from "./kit/keys";
import { Boundary } from "./kit/States";
import { listenForPastes } from "./links/follow";
import { App } from "./shell/App";
import { firstFrame } from "./shell/launch";
import { connect } from "./state/connection";
import { joinFrame } from "./state/frame";
import { queries, refreshOnFocus } from "./state/queries";
import { followTheme } from "./state/theme";
import { reportViewing } from "./state/viewing";
import { guardText } from "./text/guard";
import "./styles.css";

connect();
followTheme();
guardText();
listenForKeys();
listenForPastes();
joinFrame();
refreshOnFocus();
reportViewing();

// The webview's own menu offers Back and Reload, which mean nothing here. It stays where there is text to copy.
addEventListener("contextmenu", (event) => {
  const onText = event.target instanceof Element && event.target.closest("input, textarea, a");
  if (!onText && !getSelection()?.toString()) event.preventDefault();
});

const root = document.getElementById("root");
void firstFrame().then(() => {
  if (!root) return;
  createRoot(root).render(
    <QueryClientProvider client={queries}>
      <Boundary>
        <App />
      </Boundary>
    </QueryClientProvider>,
  );
});
