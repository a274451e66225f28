// scripts/compile.mjs makes this module from ui/.
export declare const script: string;
export declare const style: string;
