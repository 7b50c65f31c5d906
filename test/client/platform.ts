// What the tests hand to the client. react-native.test.ts puts React Native's in their place.
export const { AbortController, Headers, Request, Response } = globalThis;
