// For tests in a folder whose own packages bring a second copy of Express.
export { default as express } from "express";
