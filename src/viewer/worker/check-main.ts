import { expose } from "comlink";
import { CheckService } from "./check-service.js";

expose(new CheckService());
