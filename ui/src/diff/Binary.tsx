// A file with no lines: its size on each side, and its picture if it is one.

import { useEffect, useRef, useState } from "react";
import type { FileChange } from "../host";
import { Loaded } from "../kit/States";
import { useCall } from "../state/queries";
import { fromBase64 } from "../text/bytes";
import { fileSize } from "../text/format";
import { useView } from "./view";

const IMAGE = /\.(?:png|jpe?g|gif|webp|bmp|ico|avif)$/i;
const MOST_PIXELS = 50_000_000;
const LONGEST_EDGE = 1600;

export function Binary({ file }: { file: FileChange }) {
  const { from, tree } = useView();
  const image = IMAGE.test(file.path);
  return (
    <div className="binary small" data-testid={image ? "image-change" : "binary-change"}>
      {!image && <span className="muted">A binary file.</span>}
      {file.old_mode && <Side label="Before" tree={from} path={file.old_path ?? file.path} image={image} />}
      {file.new_mode && <Side label="After" tree={tree} path={file.path} image={image} />}
    </div>
  );
}

function Side({ label, tree, path, image }: { label: string; tree: string; path: string; image: boolean }) {
  const content = useCall("runs.file", { run: useView().run, tree, path });
  const [facts, setFacts] = useState<string>();
  return (
    <Loaded query={content} waiting="Reading the file">
      {({ base64, size }) => (
        <figure className={image ? "grow" : undefined}>
          <figcaption className="muted">
            <span className="medium soft">{label}</span> {size !== null && fileSize(size)}
            {image && (base64 === null ? " · too large to show" : facts && ` · ${facts}`)}
          </figcaption>
          {image && base64 !== null && <Picture base64={base64} label={`${label}: ${path}`} onFacts={setFacts} />}
        </figure>
      )}
    </Loaded>
  );
}

/** A small PNG can unpack to gigabytes, and its header tells. */
function isHuge(bytes: Uint8Array): boolean {
  const header = new DataView(bytes.buffer);
  return (
    bytes.length > 24 && header.getUint32(0) === 0x89504e47 && header.getUint32(16) * header.getUint32(20) > MOST_PIXELS
  );
}

/** Drawn on a canvas, since the content security policy lets no image load from a `blob:` or `data:` address. */
function Picture({ base64, label, onFacts }: { base64: string; label: string; onFacts: (facts: string) => void }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const bytes = fromBase64(base64);
    if (isHuge(bytes)) return onFacts("too large to show");
    const draw = (bitmap: ImageBitmap) => {
      const scale = Math.min(1, LONGEST_EDGE / Math.max(bitmap.width, bitmap.height));
      const [width, height] = [Math.ceil(bitmap.width * scale), Math.ceil(bitmap.height * scale)];
      if (canvas.current) Object.assign(canvas.current, { width, height });
      canvas.current?.getContext("2d")?.drawImage(bitmap, 0, 0, width, height);
      onFacts(`${bitmap.width} × ${bitmap.height}`);
      bitmap.close();
    };
    void createImageBitmap(new Blob([bytes])).then(draw, () => onFacts("cannot be read as an image"));
  }, [base64, onFacts]);
  return <canvas ref={canvas} width={0} height={0} role="img" aria-label={label} />;
}
