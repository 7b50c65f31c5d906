import { useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { queries, setUser, type User } from "./api.js";
import { Board } from "./Board.js";
import { Problem } from "./errors.js";
import { Login } from "./Login.js";

export function App() {
  const me = useQuery(queries.query("/api/me"));
  if (me.data) return <Workspace user={me.data} />;
  if (me.isPending) return null;
  return <Login />;
}

function Workspace({ user }: { user: User }) {
  const orgs = useQuery(queries.query("/api/orgs"));
  const logOut = useMutation({ ...queries.mutation("DELETE", "/api/session"), onSuccess: () => setUser(null) });
  const [chosen, choose] = useState<number>();
  const projects = orgs.data?.flatMap((org) => org.projects.map((project) => ({ ...project, org })));
  const current = projects?.find(({ id }) => id === chosen) ?? projects?.[0];

  return (
    <div className="workspace">
      <nav>
        <p className="brand">Tasks</p>
        {orgs.data?.map((org) => (
          <section key={org.id}>
            <h2>{org.name}</h2>
            {org.projects.map(({ id, name }) => (
              <button key={id} type="button" aria-current={id === current?.id} onClick={() => choose(id)}>
                {name}
              </button>
            ))}
          </section>
        ))}
        <Problem error={orgs.error ?? logOut.error} />
        <footer>
          <span className="avatar" aria-hidden>
            {[...user.username][0]}
          </span>
          <span className="name">{user.username}</span>
          <button type="button" className="quiet" onClick={() => logOut.mutate()}>
            Log out
          </button>
        </footer>
      </nav>
      {current && <Board key={current.id} name={current.name} orgId={current.org.id} projectId={current.id} />}
      {projects?.length === 0 && <p className="empty">You are in no project yet.</p>}
    </div>
  );
}
