// An existing Express app, moved over one route at a time: GET /books/:id has moved, and the rest has not.
import express, { type ErrorRequestHandler } from "express";
import { fail, NotFound, ok, route, serve } from "routeform";
import { z } from "zod";

const books = [{ id: 1, title: "Middlemarch", supplierCost: 4 }];

const app = express();
app.use(express.json());
app.get("/books", (_req, res) => {
  res.json(books.map(({ title }) => title));
});
app.post("/books", (req, res) => {
  const id = books.push({ id: books.length + 1, title: String(req.body?.title), supplierCost: 0 });
  res.status(201).json({ id });
});

const getBook = route({
  method: "GET",
  path: "/books/:id",
  params: z.object({ id: z.int() }),
  response: z.object({ id: z.int(), title: z.string() }),
  errors: [NotFound],
  handler: ({ params }) => {
    const book = books.find(({ id }) => id === params.id);
    return book ? ok(book) : fail(NotFound({ message: "No such book" }));
  },
});

// Clients already depend on this error shape, so the app keeps its error middleware.
const legacyErrors: ErrorRequestHandler = (error, _req, res, next) => {
  if (!error.expose) return next(error);
  res.status(error.status).json({ error: error.message });
};

// An app that starts its own server would write `app.use(compile(getBook, { forwardErrors: true }))` instead.
await serve(getBook, {
  app,
  forwardErrors: true,
  hooks: { onRoutes: () => app.use(legacyErrors) },
  port: process.env.PORT,
  host: "127.0.0.1",
});
