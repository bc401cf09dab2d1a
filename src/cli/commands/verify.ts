import type { Register } from "../command.js";

// Not built yet: the command is not registered.
export const registerVerify: Register = () => undefined;
