export const view = (text: string) => <p>{text}</p>;
