# The example in Appendix B of Aldasoro, Hüser and Kok. See assets_after_shock in banks.csv.
model: accounting
system: .
scenario: fall
details: [banks]
