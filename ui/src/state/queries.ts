// Calls to the supervisor, with their loading and error states.

import { focusManager, QueryClient, useMutation, useQuery, type UseQueryOptions } from "@tanstack/react-query";
import { call, type Method, type Params, type Problem, type Result } from "../host";

declare module "@tanstack/react-query" {
  interface Register {
    defaultError: Problem;
  }
}

// Events say when an answer is out of date, and the socket works with no network.
export const queries = new QueryClient({
  defaultOptions: {
    queries: { staleTime: Infinity, retry: false, networkMode: "always" },
    mutations: { networkMode: "always", gcTime: 0 },
  },
});

/** Makes a return to the window ask again for the answers that have a `staleTime`. */
export function refreshOnFocus(): void {
  addEventListener("focus", () => focusManager.onFocus());
}

/** How old GitHub's answer may be before showing it, or coming back to the window, asks for a new one. */
export const GITHUB_STALE_MS = 60_000;

type Options<M extends Method> = Pick<
  UseQueryOptions<Result<M>, Problem>,
  "enabled" | "staleTime" | "placeholderData" | "refetchInterval" | "gcTime"
> & {
  /** Asks again whenever this changes. */
  version?: unknown;
};

export function useCall<M extends Method>(method: M, params: Params<M>, { version, ...options }: Options<M> = {}) {
  return useQuery<Result<M>, Problem>({
    queryKey: [method, params, version],
    queryFn: () => call(method, params),
    ...options,
  });
}

/** Has the answer ready for a `useCall` with the same arguments. A failure is left for that to meet. */
export function prefetch<M extends Method>(method: M, params: Params<M>, version?: unknown): Promise<void> {
  return queries.prefetchQuery({ queryKey: [method, params, version], queryFn: () => call(method, params) });
}

/** Asks again for every answer of `method` whose parameters include `params`. */
export function refresh<M extends Method>(method: M, params: Partial<Params<M>> = {}): void {
  const filter = { queryKey: [method, params] };
  // Invalidating alone lets a first answer that is still on its way count as the new one.
  void queries.cancelQueries(filter).then(() => queries.invalidateQueries(filter));
}

/** Asks again for every answer of the methods whose names start with `prefix`. */
export function refreshArea(prefix: string): void {
  void queries.invalidateQueries({ predicate: ({ queryKey }) => String(queryKey[0]).startsWith(prefix) });
}

/** Asks again for everything that a setting, a sign-in or an installed program can change. */
export function recheck(): void {
  const methods: Method[] = [
    "settings.show",
    "doctor",
    "github.accounts",
    "agents.list",
    "issues.preflight",
    "notify.routes",
    "budget",
  ];
  for (const method of methods) refresh(method);
}

export function useAction<Input = void, Output = unknown>(action: (input: Input) => Promise<Output>) {
  return useMutation({ mutationFn: action });
}
