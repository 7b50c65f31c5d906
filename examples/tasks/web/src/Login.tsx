import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { queries, setUser } from "./api.js";
import { Field, Problem } from "./errors.js";

export function Login() {
  const [username, setUsername] = useState("");
  const [password, setPassword] = useState("");
  const logIn = useMutation({ ...queries.mutation("POST", "/api/session"), onSuccess: (user) => setUser(user) });

  return (
    <main className="login">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          logIn.mutate({ body: { username, password } });
        }}
      >
        <p className="brand">Tasks</p>
        <h1>Welcome back</h1>
        <Field label="Username" name="username" error={logIn.error}>
          {(input) => (
            <input {...input} autoComplete="username" value={username} onChange={(e) => setUsername(e.target.value)} />
          )}
        </Field>
        <Field label="Password" name="password" error={logIn.error}>
          {(input) => (
            <input
              {...input}
              type="password"
              autoComplete="current-password"
              value={password}
              onChange={(e) => setPassword(e.target.value)}
            />
          )}
        </Field>
        <Problem error={logIn.error} fields={["username", "password"]} />
        <button type="submit" className="primary" disabled={logIn.isPending}>
          Log in
        </button>
        <p className="hint">
          A new board has the account <code>demo</code>, with the password <code>demo</code>.
        </p>
      </form>
    </main>
  );
}
