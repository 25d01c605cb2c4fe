import logo from "../../../icons/darn.svg";

export const Logo = ({ size }: { size: number }) => (
  <img className="logo" src={logo} width={size} height={size} alt="" />
);
