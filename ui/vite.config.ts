import { defineConfig } from "vite";

export default defineConfig({
  server: { port: 5173, strictPort: true, fs: { allow: [".", "../icons"] } },
  build: {
    target: "safari16",
    // The content security policy allows no `data:` URL.
    assetsInlineLimit: 0,
    // The bundle is read from the program itself, so its size costs no download.
    chunkSizeWarningLimit: 1500,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
});
