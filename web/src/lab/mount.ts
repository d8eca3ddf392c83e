export { mountLab } from "../app/mount";
