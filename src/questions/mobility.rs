//! Degrees of freedom, speeds and torques.

use clap::Args;

use super::{Ask, Remark, Remarks, remark_on_slips};
use crate::assembly::motion::Given;
use crate::assembly::motion::report::{Report, Request, report};
use crate::mechanics::kinematics::in_figures;
use crate::{Error, Model};

#[derive(Args)]
pub struct Question {
    /// Turn a part or joint at this speed, in rpm, or move a sliding joint in mm/s. Repeat it for each input
    #[arg(long, value_name = "NAME=RPM")]
    drive: Vec<String>,
    /// Put in this torque in N·m, or force in N, and show what each part gives as the only output
    #[arg(long, value_name = "NAME=TORQUE", requires = "drive")]
    torque: Option<String>,
    /// Apply this torque in N·m, or force in N, and show what each drive must apply to hold it
    #[arg(long, value_name = "NAME=TORQUE", requires = "drive")]
    load: Vec<String>,
    /// Take this intermittent connection as open [default: all are closed]
    #[arg(long, value_name = "NAME")]
    open: Vec<String>,
    /// Report only this assembly [default: all, those that are in no other first]
    #[arg(long, value_name = "NAME")]
    assembly: Option<String>,
}

pub fn given(model: &Model, text: &str) -> Result<Given, Error> {
    let (name, value) =
        text.rsplit_once('=').ok_or_else(|| Error::new(format!("{text:?} is not of the form NAME=VALUE")))?;
    let resolve = |name: &str| model.names().resolve(name.trim());
    let names = resolve(name).map(|term| vec![term]).or_else(|error| match name.contains(':') {
        true => name.split('/').map(resolve).collect::<Result<_, _>>().map_err(|_| error),
        false => name.split('/').map(resolve).collect(),
    });
    Ok(Given { names: names.map_err(Error::new)?, value: value.into() })
}

/// A speed or a torque. One that is tiny must not show as 0.
pub fn figures(value: f64) -> String {
    if value != 0.0 && value.abs() < 0.01 { format!("{value:.3e}") } else { in_figures(value) }
}

impl Ask for Question {
    type Answer<'a> = Report;

    fn answer(&self, model: &Model, remarks: Remarks) -> Result<Report, Error> {
        let resolve = |name: &String| model.names().resolve(name).map_err(Error::new);
        let all = |texts: &[String]| texts.iter().map(|text| given(model, text)).collect::<Result<Vec<_>, _>>();
        let request = Request {
            assembly: self.assembly.as_ref().map(resolve).transpose()?,
            open: self.open.iter().map(resolve).collect::<Result<_, _>>()?,
            drives: all(&self.drive)?,
            torque: all(self.torque.as_slice())?.pop(),
            loads: all(&self.load)?,
        };
        remark_on_slips(model, "joints", remarks);
        let report = report(model, &request)?;
        if !self.drive.is_empty() && report.assemblies.iter().all(|assembly| assembly.running.undriven.is_none()) {
            let message = "no speeds are solved, since not every joint can be analysed".into();
            remarks(Remark { level: "warning", location: None, message });
        }
        Ok(report)
    }
}
