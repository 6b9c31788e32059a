"""Mexico's last-resort supply: CRE A/032/2021."""
