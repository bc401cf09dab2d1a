import { expose } from "comlink";
import { sendErrorsAsMessages } from "../errors.js";
import { CheckService } from "./check-service.js";

sendErrorsAsMessages();
expose(new CheckService());
