import { expose } from "comlink";
import { sendErrorsAsMessages } from "../errors.js";
import { Service } from "./service.js";

sendErrorsAsMessages();
expose(new Service());
