// The bundler gives each example as its text.
declare module '*.stof' {
  const text: string;
  export default text;
}
declare module '*.ase' {
  const text: string;
  export default text;
}
declare module '*.econ' {
  const text: string;
  export default text;
}
declare module '*.asda' {
  const text: string;
  export default text;
}
declare module '*.asc' {
  const text: string;
  export default text;
}
declare module '*.yaml' {
  const text: string;
  export default text;
}
