export { alongAxis } from './axis';
export { factor, solve } from './subdomains';
